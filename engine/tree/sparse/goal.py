"""A stage in the kernel's terms: what steers the simplex, and which bounds on the totals a cutoff on α comes to."""

from fractions import Fraction

from paretrail.engine.lp.rationals import Rational, divide
from paretrail.engine.problem.program import Levels
from paretrail.engine.tree.sparse.formulation import LARGEST_BOUND, rounded_down, rounded_up
from paretrail.engine.tree.sparse.statement import Total
from paretrail.engine.tree.sparse.workspace import INFINITE, Cutoff
from paretrail.engine.tree.stage import Stage

STRONGEST_PULL = 2.0**20
"""A steering row's entry stays within this factor of 1. That can mislead the simplex, but no proof."""
AUGMENTATION = 1e-3


class Goal:
    def __init__(self, totals: tuple[Total, ...], stage: Stage) -> None:
        self.totals, self.stage = totals, stage
        aimed = {k: level - totals[k].constant for k, level in enumerate(stage.reference) if level is not None}
        sizes = {k: _size(totals[k]) for k in aimed}
        self.origin, self.unit = max(aimed.values()), sorted(sizes.values())[len(sizes) // 2]
        """α is the origin plus the unit times the kernel's shortfall t."""
        self.targets, self.pulls, self.costs = [0.0] * len(totals), [0.0] * len(totals), [0.0] * len(totals)
        for k, level in aimed.items():
            target, pull = divide(level - self.origin, sizes[k]), divide(self.unit, sizes[k])
            if target > -LARGEST_BOUND and 1 / LARGEST_BOUND < pull < LARGEST_BOUND:
                self.targets[k], self.pulls[k] = float(target), float(pull)
        pulled = [k for k, pull in enumerate(self.pulls) if pull]
        self.steering: dict[int, float] = {}
        """The entry for t in each steering row that is in use. With one aim, its total is simply the objective."""
        if len(pulled) > 1:
            self.steering = {k: min(max(self.pulls[k], 1 / STRONGEST_PULL), STRONGEST_PULL) for k in pulled}
            for k, entry in self.steering.items():
                self.costs[k] = -AUGMENTATION / entry
        else:
            self.costs[max(aimed, key=aimed.__getitem__) if not pulled else pulled[0]] = -1.0
        self.grains = [totals[k].step / self.steering.get(k, 1.0) for k in pulled] or [1.0]
        """What one step of each aimed total is worth in the simplex's objective."""

    def shortfall(self, alpha: int | None) -> float:
        """Return a t that is at least this α's."""
        return INFINITE if alpha is None else rounded_up(divide(alpha - self.origin, self.unit))

    def least_alpha(self, shortfall: float) -> int | None:
        """Return the least α whose t exceeds this one."""
        if not abs(shortfall) < LARGEST_BOUND:
            return None
        top, bottom = shortfall.as_integer_ratio()
        return int(top * self.unit // bottom) + self.origin + 1

    def levels(self, alpha: int | None) -> list[float]:
        """Return the least values of the totals' columns at the points with at most this α."""
        floors: Levels = self.stage.floors if alpha is None else self.stage.floors_within(alpha)
        levels = [-INFINITE] * len(self.totals)
        for k, (level, (constant, divisor, step)) in enumerate(zip(floors, self.totals, strict=False)):
            if level is not None:
                levels[k] = _on_step(-((constant - level) // divisor), step)
        return levels

    def write(self, cutoff: Cutoff, tying: int | None, beating: int | None) -> None:
        """Set the greatest α of the points that are of interest, and of those that are sought."""
        cutoff.beating[:] = levels = self.levels(beating)
        cutoff.tying[:] = levels = levels if tying == beating else self.levels(tying)
        cutoff.beating_shortfall = self.shortfall(beating)
        cutoff.tying_shortfall = cutoff.beating_shortfall if tying == beating else self.shortfall(tying)
        limit = sum([cost * level for cost, level in zip(self.costs, levels, strict=True) if cost])
        limit += max([(self.targets[k] - levels[k]) / entry for k, entry in self.steering.items()], default=0.0)
        cutoff.objective_limit = INFINITE if tying is None else limit + 1e-9 * (1.0 + 1e-3 * abs(limit))


def _size(total: Total) -> Rational:
    """Return what one unit of a total's column is worth in α."""
    top, bottom = total.step.as_integer_ratio()
    return divide(total.divisor * bottom, top)


def _on_step(steps: int, step: float) -> float:
    """Return a multiple of the step that is no greater than so many."""
    if abs(steps) < 2**53 and step < 2.0**40:
        return steps * step
    return rounded_down(steps * Fraction(step))
