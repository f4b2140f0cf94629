"""`core`: each decision's least and greatest value over the acceptable plans.

Every plan that is found counts for all the decisions, so most of them need no search of their own.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Literal, NamedTuple

from paretrail.engine.events.questions import CoreReply, Extreme
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear, Model, Plan
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.questions.inquiry import Asking, Inquiry, any_acceptable, as_conditions, at_least


class Side(NamedTuple):
    """One direction of one decision. Its *level* is way · value, which grows in that direction."""

    variable: int
    way: int

    @property
    def name(self) -> Literal["lower", "upper"]:
        return "upper" if self.way > 0 else "lower"

    @property
    def opposite(self) -> "Side":
        return Side(self.variable, -self.way)

    def level_of(self, lower: Number | None, upper: Number | None) -> int | None:
        """Return the level of whichever of a variable's bounds lies on this side."""
        bound = upper if self.way > 0 else lower
        return None if bound is None else int(self.way * bound)

    def subproblem(self, floor: int | None) -> Subproblem:
        """Return the subproblem that maximises the level, from a floor on."""
        return Subproblem("nearest", (0,), (floor,), (), Linear((self.variable,), (self.way,)))


def side_of(extreme: Extreme) -> Side:
    return Side(extreme.variable, 1 if extreme.side == "upper" else -1)


def levels_reached(model: Model, plans: Iterable[Plan]) -> dict[Side, int]:
    """Return the greatest level that these plans show on each side of each whole-number decision."""
    columns = list(zip(*(plan.dense(model.width) for plan in plans), strict=True))
    least, greatest = ({j: int(pick(columns[j])) for j in model.decisions} for pick in (min, max))
    return {Side(j, way): greatest[j] if way > 0 else -least[j] for j in model.decisions for way in (-1, 1)}


class CoreSearch:
    """Pushes each side of some decisions as far as the acceptable plans go."""

    def __init__(self, inquiry: Inquiry, floors: ScaledPoint, sides: Iterable[Side] | None = None) -> None:
        self._inquiry, self._floors, problem = inquiry, floors, inquiry.problem
        self._program = problem.program(any_acceptable(floors))
        self.reached = levels_reached(problem.model, [inquiry.plan])
        self._plans: list[Plan] = []
        self.endless: list[Side] = []
        sides = self.reached if sides is None else sides
        self._open = dict.fromkeys(side for side in sides if self.reached[side] != self._limit(side))

    def reply(self) -> CoreReply:
        endless = tuple(Extreme(side.variable, side.name, None) for side in sorted(self.endless))
        return CoreReply(tuple(self._plans), endless, tuple(sorted({side.variable for side in self._open})))

    def run(self) -> Asking[None]:
        inquiry = self._inquiry
        inquiry.done, inquiry.total = 0, len(self._open)
        yield from self._settle_together()
        while self._open:
            inquiry.done = inquiry.total - len(self._open)
            yield from self._settle(next(iter(self._open)))

    def _settle_together(self) -> Asking[None]:
        """Ask whether any of the decisions that stand at a bound can leave it, for as long as few seem able to.

        That is so while the best plan with a change has used up half of the room that the floors leave.
        """
        inquiry, program = self._inquiry, self._program
        room = -program.alpha(program.space.at(inquiry.plan))
        while sides := [side for side in self._open if self.reached[side] == _negated(self._limit(side.opposite))]:
            level = sum(map(self.reached.__getitem__, sides)) + 1
            plan = (yield from inquiry.search(inquiry.problem, at_least(program, dict(sides), level))).plan
            if plan is None:
                self._close(sides)
                return
            self._note(plan)
            inquiry.done = inquiry.total - len(self._open)
            if -2 * program.alpha(program.space.at(plan)) >= room:
                return

    def _settle(self, side: Side) -> Asking[None]:
        inquiry, further = self._inquiry, self.reached[side] + 1
        if further == self._limit(side):
            result = yield from inquiry.search(inquiry.problem, at_least(self._program, dict([side]), further))
        else:
            result = yield from inquiry.solve(self._acceptable, side.subproblem(further))
        if result.plan is not None:
            self._note(result.plan)
        elif result.status == "unbounded":
            self.endless.append(side)
        self._close([side])

    @cached_property
    def _acceptable(self) -> Problem:
        return self._inquiry.problem.supposing(*as_conditions(self._inquiry.problem, self._floors))

    def _note(self, plan: Plan) -> None:
        self._plans.append(plan)
        values = plan.dense(self._inquiry.problem.model.width)
        further = [side for side in self._open if side.way * values[side.variable] > self.reached[side]]
        self.reached |= {side: int(side.way * values[side.variable]) for side in further}
        self._close(side for side in further if self.reached[side] == self._limit(side))

    def _close(self, sides: Iterable[Side]) -> None:
        for side in sides:
            self._open.pop(side, None)

    def _limit(self, side: Side) -> int | None:
        region = self._program.space.feasible_set
        return side.level_of(region.lower[side.variable], region.upper[side.variable])


def core(inquiry: Inquiry, floors: ScaledPoint) -> Asking[CoreReply]:
    search = CoreSearch(inquiry, floors)
    inquiry.so_far = search.reply
    yield from search.run()
    return search.reply()


def _negated(level: int | None) -> int | None:
    return None if level is None else -level
