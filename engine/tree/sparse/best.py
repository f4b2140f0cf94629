"""The best point so far. Most are soon beaten, so each is only a claim in floats until it has to be made exact."""

from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.tree.incumbent import Incumbent, Steps
from paretrail.engine.tree.sparse.formulation import LARGEST_BOUND, Array
from paretrail.engine.tree.sparse.prepared import Prepared
from paretrail.engine.tree.sparse.recovery import recovered

LARGEST_CLAIM = 2.0**45


class FalseClaim(Exception):
    """No exact plan is as good as a claim that the search has pruned by, so that search proves nothing."""


class Best:
    def __init__(self, incumbent: Incumbent, prepared: Prepared, trusting: bool) -> None:
        """Unless it is `trusting`, every point is made exact before it counts."""
        self.incumbent, self.prepared, self.stated, self.trusting = incumbent, prepared, prepared.stated, trusting
        self.totals, self.rank = incumbent.totals, incumbent.rank
        self.is_claim = False
        self.is_polished = False
        """Whether the incumbent's continuous part is known to be the best for its z."""
        self._point: Array | None = None

    @property
    def point(self) -> Array | None:
        """The values of the original columns."""
        if self._point is None and self.incumbent.plan is not None:
            self._point = self.prepared.points_of(self.incumbent.plan)[1]
        return self._point

    def consider(self, point: Array, steps: list[float]) -> Steps[bool]:
        """Take a point whose objectives seem to be so many steps, if it is better. Return whether it was."""
        if not all(abs(count) < LARGEST_BOUND for count in steps):
            return False
        program, pairs = self.incumbent.program, zip(self.stated.totals, steps, strict=False)
        z = tuple([total.constant + total.divisor * int(count) for total, count in pairs])
        is_precise = max(map(abs, steps)) < LARGEST_CLAIM
        if is_precise and not (program.rank(z) > self.rank and program.meets(z)):
            return False
        if is_precise and self.trusting:
            self.totals, self.rank, self._point, self.is_claim = (*z, sum(z)), program.rank(z), point, True
            return True
        yield from self.settle()
        plan = yield from self._recovered(self.prepared.as_stated(point), z)
        return plan is not None and self.offer(plan, is_polished=True)

    def offer(self, plan: Plan, is_polished: bool = False) -> bool:
        """Take an exact plan if it is feasible and better than the incumbent, which must be settled."""
        before = self.incumbent.plan
        self.incumbent.offer(plan)
        if self.incumbent.plan is before:
            return False
        self.totals, self.rank, self._point = self.incumbent.totals, self.incumbent.rank, None
        self.is_polished = is_polished
        return True

    def settle(self) -> Steps[None]:
        """Make the claim, if there is one, the incumbent. Raises FalseClaim."""
        if self.is_claim:
            assert self._point is not None
            point, rank, self.is_claim = self._point, self.rank, False
            if (plan := (yield from self._recovered(self.prepared.as_stated(point), self.totals[:-1]))) is not None:
                self.offer(plan, is_polished=True)
            if self.incumbent.rank < rank:
                raise FalseClaim
            self._point = point

    def polish(self) -> Steps[Plan | None]:
        """Return the incumbent's plan, or one with its z whose continuous part cannot be bettered."""
        yield from self.settle()
        plan = self.incumbent.plan
        if plan is None or self.is_polished or not self.incumbent.program.space.feasible_set.continuous:
            return plan
        better = yield from self._recovered(self.prepared.points_of(plan)[0], self.totals[:-1])
        space = self.incumbent.program.space
        return better if better and space.at(better) == self.totals[:-1] and space.feasible_set.admits(better) else plan

    def _recovered(self, point: Array, z: ScaledPoint) -> Steps[Plan | None]:
        return self.incumbent.quietly(recovered(self.incumbent.program.space, self.stated, point, z))
