"""Gives a draft's objectives the resolutions that the user asked for."""

from paretrail.engine.errors import ModelError, suggestion
from paretrail.engine.exact import Number, parse, spell
from paretrail.storage.formats.common.draft import ModelDraft
from paretrail.storage.formats.common.options import ReadOptions

STEP_HINT = "Give the smallest difference that matters, in the objective's own units, such as 0.01 or 100."


def set_resolutions(draft: ModelDraft, options: ReadOptions) -> tuple[tuple[str, str], ...]:
    """Set them in place of any that the file states. Give those that apply, spelled as they are to be recorded."""
    objectives, applied = {row.name: row for row in draft.objectives}, dict[str, str]()
    for name, text in options.resolutions:
        alike = [name] if name in objectives else [n for n in objectives if n.casefold() == name.strip().casefold()]
        if len(alike) != 1 and options.recalled:
            draft.guess(f"There is no objective {name!r} any more, so its resolution is dropped.")
            continue
        if len(alike) != 1:
            cause = f"a resolution is given for {name!r}, but no objective has that name"
            raise ModelError(cause, draft.file, suggestion(name, objectives))
        row = objectives[alike[0]]
        if row.name in applied:
            raise ModelError(f"{row.name!r} is given a resolution twice", draft.file, "Keep one of them.")
        row.resolution = _step(row.name, text, draft.file)
        applied[row.name] = spell(row.resolution)
    return tuple(applied.items())


def _step(name: str, text: str, place: str) -> Number:
    try:
        step = parse(text.strip())
    except ValueError as error:
        raise ModelError(f"the resolution of {name!r} must be a positive decimal: {error}", place, STEP_HINT) from None
    if step <= 0:
        raise ModelError(f"the resolution of {name!r} must be positive, not {spell(step)}", place, STEP_HINT)
    return step
