"""Solves one stage within finite bounds, by trees that look for an ever less ambitious α until one finds it.

A tree that only looks near the relaxation's α is tiny, since reduced costs fix most variables at its root. Trees grow
so fast with that distance that the last one costs about as much as all the others.
"""

from typing import Any

from paretrail.engine.tree.ledger import Ledger, Steps
from paretrail.engine.tree.machine import NEVER, SLICE, Goal, Machine
from paretrail.engine.tree.matrix import Matrix
from paretrail.engine.tree.rational import solve_box
from paretrail.engine.tree.stage import Stage
from paretrail.engine.tree.workspace import CLOSE, CROWDED, EXHAUSTED, FOUND, PAUSED, RELAXED
from paretrail.engine.work import Basis

STRONGEST_PULL = 2**17
PATIENCE = 48
TRIAL_NODES = 200_000
"""After this many, a good plan soon matters more than a small tree."""
T = [2.0, 1.5, 30, 1.0, 1.0, 0.7]


class Climb:
    def __init__(self, matrix: Matrix, stage: Stage, ledger: Ledger, pseudocosts: Any) -> None:
        self.matrix, self.stage, self.ledger = matrix, stage, ledger
        self.keeps_ties = not stage.last
        """While it holds, the later stages are settled along with this one."""
        lines = matrix.totals
        targets = [(i, level) for i, level in enumerate(stage.reference) if level is not None]
        self.least = max([level - lines[i].value(lines[i].most) for i, level in targets])
        """No point has a lesser α, unless it is the incumbent."""
        worst = [level - lines[i].value(lines[i].least) for i, level in targets]
        self.most = max(worst)
        binding = [target for target, alpha in zip(targets, worst, strict=True) if alpha >= self.least]
        self.unit = max([lines[i].divisor * lines[i].scale for i, _ in binding])
        """How much α one unit of the kernel's margin is."""
        self.goals = self._goals(binding)
        self.machine = Machine(matrix, self.goals, pseudocosts, ledger)
        self.machine.w.blurred = not all(matrix.sharp[i] for i, _ in binding)
        self.machine.w.patience = PATIENCE
        self.machine.w.jitter = (
            1e-3 / max([lines[i].size for i, _ in binding]) if lines[binding[0][0]].size < 1e200 else 0
        )
        self.trial: int | None = None
        self.relaxed = self.least
        self.basis: Basis | None = None
        self._levels: list[int] = []

    def _goals(self, targets: list[tuple[int, int]]) -> list[Goal]:
        lines, goals = self.matrix.totals, []
        span = max([(lines[i].most - lines[i].least) // lines[i].scale for i, _ in targets]) + 2
        for i, level in targets:
            line = lines[i]
            unit = line.divisor * line.scale
            pull = self.unit / unit if self.unit < STRONGEST_PULL * unit else STRONGEST_PULL
            goals.append(Goal(i, level, pull, line.least - int(pull + 1) * span * line.scale))
        for i, floor in enumerate(self.stage.floors):
            if floor is not None and (y := lines[i].at_least(floor)) > lines[i].least:
                goals.append(Goal(i, None, 0.0, y))
        return goals

    def cutoff(self) -> int:
        """The greatest α that is still of interest."""
        if self.ledger.plan is None:
            return self.most
        return min(self.stage.alpha(self.ledger.totals) - (not self.keeps_ties), self.most)

    def _levels_at(self, alpha: int) -> list[int]:
        lines = self.matrix.totals
        return [
            lowest if reference is None else max(lowest, lines[i].at_least(reference - alpha))
            for i, reference, _, lowest in self.goals
        ]

    def _set_limits(self) -> bool:
        """Tell the kernel what to look for. False if that is plainly more than can be had."""
        cutoff, machine = self.cutoff(), self.machine
        if self.trial is not None and self.trial >= cutoff:
            self.trial = None
        alpha = cutoff if self.trial is None else self.trial
        if alpha < self.least:
            return False
        lines, levels = [self.matrix.totals[goal.total] for goal in self.goals], self._levels_at(alpha)
        if any(level > line.most for level, line in zip(levels, lines, strict=True)):
            return False
        if levels != self._levels:
            self._levels = levels
            machine.limits[:] = [level / line.scale for level, line in zip(levels, lines, strict=True)]
            machine.w.version += 1
        tying = self.keeps_ties and self.trial is None and self.ledger.plan is not None
        strict = self._levels_at(alpha - 1) if tying else levels
        machine.steps[:] = [(a - b) / line.scale for a, b, line in zip(strict, levels, lines, strict=True)]
        return True

    def solve(self, basis: Basis | None, gap: int | None, node_limit: int = NEVER) -> Steps[None]:
        """Leave the stage's optimum in the ledger, if it is within these bounds and the node limit is not reached.

        `gap` is a guess at how far it lies beyond the relaxation's α.
        """
        machine, w = self.machine, self.machine.w
        if not self._set_limits():
            return
        if basis is not None:
            machine.warm_start(basis)
        if (yield from self._run(NEVER)) != RELAXED:
            return
        self.basis = machine.basis()
        self.relaxed = self.cutoff() - self._alpha_of(w.margin)
        gap = max(1, self._alpha_of(w.spread * T[3]) if gap is None else self._times(gap, T[4]))
        dived = False
        while True:
            if self.ledger.plan is None and not dived and w.effort > SLICE // 4:
                dived = True
                if (yield from self._tree(None, w.nodes + 4 * w.variables + 200)) == EXHAUSTED:
                    return
            before, trial = w.nodes, self.relaxed + gap
            wide = self._times(self.cutoff() - self.relaxed, T[5])
            if (yield from self._tree(trial if gap < wide and before < TRIAL_NODES else None, node_limit)) == PAUSED:
                return
            if self.trial is None:
                return
            self.least = max(self.least, self._next_alpha(trial))
            gap = max(self._times(gap, T[0] if w.nodes - before < T[2] else T[1]), self.least - self.relaxed)

    def _next_alpha(self, alpha: int) -> int:
        """The least α above this one at which some target's limit is lower."""
        lines = self.matrix.totals
        targets = [(lines[i], reference) for i, reference, _, _ in self.goals if reference is not None]
        return min([reference - line.value(line.at_least(reference - alpha) - 1) for line, reference in targets])

    def _alpha_of(self, margin: float) -> int:
        return self._times(self.unit, margin) if 0.0 < margin < 1e300 else 0

    @staticmethod
    def _times(whole: int, factor: float) -> int:
        top, bottom = factor.as_integer_ratio()
        return whole * top // bottom

    def _tree(self, trial: int | None, node_limit: int) -> Steps[int]:
        self.trial = trial
        if not self._set_limits():
            return EXHAUSTED
        self.machine.begin_tree(self.trial if self.stage.first else None)
        return (yield from self._run(node_limit))

    def _run(self, node_limit: int) -> Steps[int]:
        machine, w = self.machine, self.machine.w
        while True:
            status = machine.run(node_limit)
            if status == FOUND:
                w.effort += 20_000
                if machine.take_point() and not self._set_limits():
                    return EXHAUSTED
            elif status == CROWDED:
                yield from self._relieve()
                if not self._set_limits():
                    return EXHAUSTED
            elif status != PAUSED or w.nodes >= node_limit:
                return status
            elif w.effort >= w.budget:
                w.budget = w.effort + SLICE
                yield from self.ledger.pause()

    def _relieve(self) -> Steps[None]:
        """Too many nodes have been split in vain. Leave ties to the next stage, or else this node to rationals."""
        w = self.machine.w
        if w.stalls <= w.nodes // 4:
            w.patience = w.nodes // 4 + PATIENCE
        elif self.keeps_ties:
            self.keeps_ties, w.stalls = False, 0
        else:
            yield from solve_box(self.stage, *self.machine.node_bounds(), self.ledger)
            w.phase = CLOSE
