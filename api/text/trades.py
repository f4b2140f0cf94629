"""What one plan gains and loses against another, in words."""

from collections.abc import Mapping

from paretrail.api.text.numbers import figure
from paretrail.api.text.wording import listed
from paretrail.engine.exact import Number

_NAMED = 3  # objectives, beyond which a sentence only counts them


def gains_and_losses(gains: Mapping[str, Number]) -> str:
    """Write "better in jobs by 3; worse in cost by 1,200", from each objective's gain. No change is the empty text."""
    sides = []
    for word, way in (("better", 1), ("worse", -1)):
        if moved := [f"{name} by {figure(way * gain)}" for name, gain in gains.items() if way * gain > 0]:
            sides.append(f"{word} in {listed(moved) if len(moved) <= _NAMED else f'{len(moved)} objectives'}")
    return "; ".join(sides)
