"""`verify --model` and `--revised-to`: whether a session's models are those that an auditor holds."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

from attrs import evolve as changed

from paretrail.api.audit.evidence import Fault
from paretrail.api.model import Model, engine_model
from paretrail.engine.errors import ModelError
from paretrail.engine.events.actions import Revise
from paretrail.engine.history import History, Step
from paretrail.engine.problem import model as engine
from paretrail.storage.formats import ReadOptions, read
from paretrail.storage.formats.common.denoise import without_noise

Original = Model | Path | None
"""A model that a session should have had."""


def other_model(own: engine.Model | None, original: Original, history: History) -> Fault | None:
    """Give the fault if a session's first model is not the original."""
    if original is None or own is None:
        return None
    try:
        cause = _mismatch(own, original)
    except ModelError:
        if not _revised_to(original, history):
            raise
        cause = f"{_named(original)}: it cannot be read as the first model was"
    if cause is None:
        return None
    cause = f"the session did not begin from {cause}"
    if later := _revised_to(original, history):
        cause += f". It is the model that step {later[-1]} was revised to, which --revised-to checks"
    return Fault(cause, "event 0", 0)


def other_revision(history: History, revised: Original) -> Fault | None:
    """Give the fault if the choice, or else the current step, was not made on this revision of the model."""
    if revised is None:
        return None
    if (found := last_revision(history)) is None:
        return Fault(
            f"the model was not revised on the way to step {_decisive(history)}; --model checks the first one", ""
        )
    step, revision = found
    if (cause := _mismatch(revision.model, revised)) is None:
        return None
    cause = f"step {step.number}, the last revision before step {_decisive(history)}, was not to {cause}"
    if others := _revised_to(revised, history):
        cause += f". It is the model that step {others[-1]} was revised to"
    return Fault(cause, f"event {step.turn.events.start}", step.turn.events.start)


def last_revision(history: History) -> tuple[Step, Revise] | None:
    path = reversed(history.path(_decisive(history)))
    return next(((step, request) for step in path if isinstance(request := step.turn.request, Revise)), None)


def _decisive(history: History) -> int:
    return history.position if history.choice is None else history.choice.after


def _revised_to(given: Model | Path, history: History) -> list[int]:
    """List the steps that revised the model to this one."""
    found = []
    for step in history.steps:
        with suppress(ModelError):
            if isinstance(request := step.turn.request, Revise) and _mismatch(request.model, given) is None:
                found.append(step.number)
    return found


def _named(given: Model | Path) -> str:
    return engine_model(given).origin.file or "that model" if isinstance(given, Model) else given.name


def _mismatch(own: engine.Model, given: Model | Path) -> str | None:
    """Name the given model and say how it differs, if it does.

    Release 1.0 kept floating-point noise in its models, so a session may hold the numbers just as they are printed.
    """
    options = ReadOptions.of(own.origin)
    other = engine_model(given) if isinstance(given, Model) else read(given, options)
    difference = next(_differences(own, other), None)
    if difference is None:
        return None
    with suppress(ModelError):
        if isinstance(given, Model):
            pair = without_noise(own), other
        else:
            pair = own, read(given, changed(options, keep_noise=True))
        if not any(_differences(*pair)):
            return None
    cause = f"{other.origin.file or 'that model'}: {difference}"
    if own.origin.sha256 and own.origin.sha256 == other.origin.sha256 and own.origin.options == other.origin.options:
        cause += ". It records this very file, so an earlier release misread the file, or the session was altered"
    return cause


def _differences(own: engine.Model, other: engine.Model) -> Iterator[str]:
    parts = {"variable": "variables", "objective": "objectives", "constraint": "constraints"}
    parts |= {"formula": "functions", "rule": "rules"}
    # Only a requirement can lean on groups, and release 1.0 and `convert` keep none.
    if own.groupings and other.groupings:
        parts["grouping"] = "groupings"
    # A session of release 1.0, or a file that `convert` wrote, lists no derived variables.
    if own.derived and other.derived:
        parts["derived variable"] = "derived"
    for kind, part in parts.items():
        for ours, theirs in zip_longest(getattr(own, part), getattr(other, part)):
            if ours != theirs:
                yield f"they differ in the {kind} {(ours or theirs).name!r}"
