"""Answers that earlier searches in the same space have already proven.

Every search proves a box empty: no point meets its floors with a lesser α. If the best plan seen could only be beaten
from within such a box, and its ties were settled before, there is nothing left to search.
"""

from collections.abc import Sequence
from math import inf
from operator import ge
from typing import Protocol

from paretrail.engine.hints import Proven
from paretrail.engine.problem.program import Levels, Program
from paretrail.engine.tree.incumbent import Incumbent
from paretrail.engine.tree.stage import Stage

KEPT = 32


class Stepped(Protocol):
    """A total whose values are its constant plus a whole multiple of its divisor."""

    @property
    def constant(self) -> int: ...

    @property
    def divisor(self) -> int: ...


def _corner(forms: Sequence[Stepped], floors: Levels) -> tuple[float, ...]:
    """Rounded up to values that the objectives can take, so that boxes with the same points compare as equal."""
    pairs = zip(forms, floors[:-1], strict=False)
    return tuple(
        [-inf if floor is None else floor + (scaled.constant - floor) % scaled.divisor for scaled, floor in pairs]
    )


def proven_by(forms: Sequence[Stepped], stage: Stage, incumbent: Incumbent) -> Proven:
    """Return what a finished search has shown."""
    if incumbent.plan is None:
        return Proven(_corner(forms, stage.floors), (), (), incumbent.program.ties)
    alpha = -incumbent.rank[0]
    empty, tied = _corner(forms, stage.floors_within(alpha - 1)), _corner(forms, stage.floors_within(alpha))
    return Proven(empty, incumbent.totals, tied, incumbent.program.ties)


def recalled(proofs: tuple[Proven, ...], forms: Sequence[Stepped], stage: Stage, incumbent: Incumbent) -> Levels | None:
    """Return the corner of an empty box that shows the incumbent, or the lack of one, to be the answer."""
    own = [proof for proof in proofs if proof.totals == incumbent.totals]
    if not own:
        return None
    claim = proven_by(forms, stage, incumbent)
    if incumbent.plan is not None and not any(_settles_ties(proof, claim, incumbent.program) for proof in own):
        return None
    box = next((proof.empty for proof in proofs if all(map(ge, claim.empty, proof.empty))), None)
    return None if box is None else tuple(level if isinstance(level, int) else None for level in box)


def _settles_ties(proof: Proven, claim: Proven, program: Program) -> bool:
    if program.ties == "none":
        return True
    if proof.ties == claim.ties and all(map(ge, claim.tied, proof.tied)):
        return True
    # Its ties all share its value of the one target, so any that beat it in the other would have dominated it.
    return proof.ties != "none" and len(program.reference) == 2 and None in program.reference
