"""`verify --model`: whether a session began from the model that an auditor holds."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

from attrs import evolve as changed

from paretrail.api.audit.evidence import Fault
from paretrail.api.model import Model, engine_model
from paretrail.engine.errors import ModelError
from paretrail.engine.problem import model as engine
from paretrail.storage.formats import ReadOptions, read
from paretrail.storage.formats.common.denoise import without_noise

Original = Model | Path | None
"""What a session should have begun from."""


def other_model(own: engine.Model | None, original: Original) -> Fault | None:
    """Give the fault if a session's first model is not the original.

    Release 1.0 kept floating-point noise in its models, so a session may hold the numbers just as they are printed.
    """
    if original is None or own is None:
        return None
    options = ReadOptions.of(own.origin)
    other = engine_model(original) if isinstance(original, Model) else read(original, options)
    difference = next(_differences(own, other), None)
    if difference is None:
        return None
    with suppress(ModelError):
        if isinstance(original, Model):
            pair = without_noise(own), other
        else:
            pair = own, read(original, changed(options, keep_noise=True))
        if not any(_differences(*pair)):
            return None
    cause = f"the session did not begin from {other.origin.file or 'that model'}: {difference}"
    if own.origin.sha256 and own.origin.sha256 == other.origin.sha256 and own.origin.options == other.origin.options:
        cause += ". It records this very file, so an earlier release misread the file, or the session was altered"
    return Fault(cause, "event 0", 0)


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
