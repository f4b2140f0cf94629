"""What one search takes from the hints, and what it leaves in them. Their size is bounded."""

import ctypes
from collections.abc import Iterable

import numpy

from paretrail.engine.hints import Experience, Hints
from paretrail.engine.model import Plan
from paretrail.engine.program import Levels, Program, Space
from paretrail.engine.scale import Whole
from paretrail.engine.tree.ledger import Ledger
from paretrail.engine.tree.stage import Stage

PLANS = 256
RESCORED = 16
"""How many of the latest plans are worked out again when the objectives change."""
TRIED = 4
_HUGE = 10**300


def _rough(levels: Iterable[int | None]) -> list[float]:
    return [-numpy.inf if level is None else float(max(-_HUGE, min(level, _HUGE))) for level in levels]


class Memory:
    def __init__(self, program: Program, hints: Hints) -> None:
        self.program, space = program, program.space
        self.plans, known = hints.plans, hints.experience
        size = 4 * len(space.region.lower)
        if known is None or len(known.scores) != len(self.plans) or len(known.pseudocosts) != 8 * size:
            known = self._rescored(space, bytes(8 * size))
        elif known.space is not space:
            same = known.space.objectives == space.objectives
            known = known.moved_to(space) if same else self._rescored(space, known.pseudocosts)
        self.known, self.gaps = known, dict(known.gaps)
        self.pseudocosts = (ctypes.c_double * size).from_buffer_copy(known.pseudocosts)

    def _rescored(self, space: Space, pseudocosts: bytes) -> Experience:
        size = len(space.region.lower)
        self.plans = tuple(plan for plan in self.plans[-RESCORED:] if max(plan.variables, default=0) < size)
        totals = tuple(map(space.at, self.plans))
        rough = numpy.array(list(map(_rough, totals))).reshape(len(totals), len(space.objectives))
        return Experience(space, totals, rough, 0, pseudocosts)

    def seed(self, ledger: Ledger) -> None:
        """Start from the best plan seen that is feasible here. Floats only pick which to check."""
        known, program = self.known, self.program
        if not self.plans:
            return
        alphas = (_rough(program.reference) - known.rough).max(axis=1)
        if any(level is not None for level in program.floors):
            alphas[(known.rough < _rough(program.floors)).any(axis=1)] = numpy.inf
        for _ in range(TRIED):
            if alphas[k := int(alphas.argmin())] == numpy.inf:
                return
            plan, z = self.plans[k], known.scores[k]
            if program.meets(z) and (k >= len(self.plans) - known.admitted or program.space.region.admits(plan)):
                ledger.accept(plan, z)
                return
            alphas[k] = numpy.inf

    def gap(self, stage: Stage) -> int | None:
        """How far beyond the relaxation's the least α has tended to lie, in searches with the same targets."""
        return self.gaps.get(_shape(stage.reference)) if stage.first else None

    def note_gap(self, stage: Stage, gap: int) -> None:
        old = self.gap(stage)
        self.gaps[_shape(stage.reference)] = gap if old is None else (old + gap) // 2

    def learned(self, ledger: Ledger) -> Hints:
        known = self.known
        new: list[tuple[Plan, Whole]] = [pair for pair in ledger.seen[-TRIED:] if pair[1] not in known.scores]
        plans, scores, rough = self.plans, known.scores, known.rough
        if new:
            plans = (*plans, *[plan for plan, _ in new])[-PLANS:]
            scores = (*scores, *[z for _, z in new])[-PLANS:]
            rough = numpy.concatenate((rough, [_rough(z) for _, z in new]))[-PLANS:]
        admitted = min(known.admitted + len(new), PLANS)
        return Hints(plans, Experience(known.space, scores, rough, admitted, bytes(self.pseudocosts), self.gaps))


def _shape(reference: Levels) -> tuple[bool, ...]:
    return tuple([level is None for level in reference])
