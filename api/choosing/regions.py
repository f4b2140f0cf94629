"""What a session has proven about references that nobody has asked for."""

from decimal import Decimal
from threading import Lock
from weakref import WeakKeyDictionary

from paretrail.api.text.numbers import range_words
from paretrail.engine.exact import Number, to_decimal
from paretrail.engine.history import History
from paretrail.engine.regions.indifference import Atlas, Regions, box_of

_ATLASES: WeakKeyDictionary[History, Atlas] = WeakKeyDictionary()
_LOCK = Lock()


def regions_at(history: History, step: int) -> Regions:
    """Gather the regions of every step, on any branch, that has this step's model, scale and requirements."""
    with _LOCK:
        return _ATLASES.setdefault(history, Atlas()).around(history.steps, step)


def aspiration_ranges(history: History, step: int) -> list[tuple[Number, Number]]:
    """Return, for each objective, the least and greatest aspiration known to give this step's plan.

    Each holds while the others stay as they are in the step's reference. Empty if nothing proves the plan.
    """
    if (box := box_of(history.steps[step])) is None:
        return []
    state = history.steps[step].state
    scaling = state.problem.scaling
    spans = regions_at(history, step).spans(box, scaling.coordinates(state.reference))
    ends = zip(*(scaling.values(side) for side in zip(*spans, strict=True)), strict=True)
    return [(min(pair), max(pair)) for pair in ends]


def named_ranges(history: History, step: int) -> dict[str, tuple[Decimal, Decimal]]:
    pairs = zip(history.steps[step].state.model.objective_at, aspiration_ranges(history, step), strict=False)
    return {name: (to_decimal(low), to_decimal(high)) for name, (low, high) in pairs}


def ranges_sentence(history: History, step: int) -> str:
    """Tell the aspiration ranges in one line, or return "" if none has any room.

    The line holds the users' names as they are.
    """
    pairs = zip(history.steps[step].state.model.objective_at, aspiration_ranges(history, step), strict=False)
    parts = [f"{name} {range_words(low, high)}" for name, (low, high) in pairs if low < high]
    return f"Same plan if one aspiration moves within: {'; '.join(parts)}." if parts else ""
