"""What the questions share: their searches, their progress, and which plans are acceptable."""

from collections.abc import Callable, Generator
from math import floor
from typing import TypeVar

from attrs import evolve as changed
from attrs import frozen

from paretrail.engine.events.questions import Reply
from paretrail.engine.events.trace import HandedOver, IncumbentFound, NodesExplored
from paretrail.engine.exact import Number, magnitude, ratio
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.mip.presolve import presolve
from paretrail.engine.problem.model import Linear, Plan
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.program import Form, Program, Row, Space
from paretrail.engine.problem.reductions import Reduction
from paretrail.engine.problem.requirement import Condition, Term
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver import Progress, Result, Solver
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State
from paretrail.engine.unrecorded import unrecorded_search, with_plan

T = TypeVar("T")
Asking = Generator[HandedOver | Progress, None, T]

ANY_PLAN = Subproblem("conflict", (0,), (None,), (), Linear())


@frozen(kw_only=True)
class Interim(Progress):
    """A pause in the work on a question."""

    done: int
    total: int
    """How many parts the question has, such as decisions to settle. It is 0 if it is all one search."""
    reply: Callable[[], Reply | None]
    """Gives what has been found so far. It must be called before the work goes on."""


class Inquiry:
    """The searches for one question. None of them is recorded, and the state stays as it is."""

    def __init__(self, state: State, hints: Hints, solver: Solver) -> None:
        assert state.plan is not None, "the rules allow a question only where there is a plan"
        self.state, self.problem, self.plan, self.solver = state, state.problem, state.plan, solver
        self.hints = hints
        self.incumbent: Plan | None = None
        """The best plan so far of the search under way."""
        self.done = self.total = 0
        self.so_far: Callable[[], Reply | None] = lambda: None
        self._nodes, self._handed_over = 0, False

    @property
    def is_proven(self) -> bool:
        """Whether the current plan is the nearest, by a proof as good as this solver's."""
        return self.state.proof in ("exact", self.solver.proof)

    def pause(self, search: Progress = Progress()) -> Interim:
        nodes = self._nodes + search.nodes
        bounds = (None, None) if self.total else (search.alpha_lower, search.alpha_upper)
        return Interim(nodes, *bounds, done=self.done, total=self.total, reply=self.so_far)

    def during(self, work: Generator[Progress, None, T]) -> Asking[T]:
        """Do other work, with a pause for each of its own."""
        for _ in (run := Draining(work)):
            yield self.pause()
        return run.result

    def solve(self, problem: Problem, subproblem: Subproblem) -> Asking[Result]:
        return self.search(problem, problem.program(subproblem))

    def search(self, problem: Problem, program: Program) -> Asking[Result]:
        """Solve a program of some variation of the step's problem."""
        own = problem.model is self.problem.model
        # The step's basis suits any program of its model. Its cuts might not: they lean on its objectives.
        start = SolverState(self.state.solver_state.basis if own else None, handed_over=self._handed_over)
        self.incumbent, nodes = None, 0
        yield self.pause()
        hints = self.hints if own else Hints()
        for step in (run := Draining(unrecorded_search(self.solver, problem, program, start, hints))):
            if isinstance(step, IncumbentFound):
                self.incumbent = step.plan
            elif isinstance(step, NodesExplored):
                nodes += step.count
            elif isinstance(step, HandedOver):
                self._handed_over = True
                yield step
            else:
                yield self.pause(step)
        self._nodes += nodes
        if own:
            self.hints = run.result.hints
        return run.result

    def better_than(self, plan: Plan) -> Asking[Plan | None]:
        """Find a plan that dominates this one, or return None if there is none."""
        z, space = self.problem.space.at(plan), self.problem.space
        if self.is_proven and z == space.at(self.plan):
            return None
        self.hints = with_plan(self.hints, self.problem.model, plan)
        best = (yield from self.solve(self.problem, aimed_at(z))).plan
        return None if best is None or space.at(best) == z else best


def presolved(problem: Problem) -> Generator[Progress, None, Problem]:
    """Return a problem with the reductions of its model, which are not recorded."""
    reductions: list[Reduction] = []
    for step in presolve(problem.model):
        if isinstance(step, Progress):
            yield step
        else:
            reductions.append(step)
    return changed(problem, reduced=changed(problem.reduced, reductions=tuple(reductions)))


def aimed_at(reference: ScaledPoint, floors: ScaledPoint | None = None) -> Subproblem:
    return Subproblem("answer", reference, floors or (None,) * len(reference))


def nearest(problem: Problem, state: State, floors: ScaledPoint | None = None) -> Subproblem:
    """Return the subproblem for the plan of a problem that is nearest to a state's reference."""
    return aimed_at(problem.scaling.coordinates(state.reference), floors)


def acceptable_floors(state: State, within: Number) -> ScaledPoint:
    """Return the least z of a plan that is at most this percentage of each range worse than the current one."""
    assert state.plan is not None
    problem = state.problem
    parts = zip(problem.space.at(state.plan), problem.payoff.ranges, problem.scaling.factors, strict=True)
    return tuple(z - floor(ratio(within * size * magnitude(factor), 100)) for z, size, factor in parts)


def any_acceptable(floors: ScaledPoint) -> Subproblem:
    """Return the subproblem for a plan that meets the floors. Aiming at them gives the relaxation a direction."""
    return Subproblem("conflict", floors, floors)


def as_conditions(problem: Problem, floors: ScaledPoint) -> list[Condition]:
    """Return floors as conditions on the objectives, for a subproblem whose own floor is that of a total."""
    pairs = zip(problem.model.objectives, problem.scaling.values(floors), strict=True)
    return [Condition((Term(1, "objective", o.name),), ">=" if o.sense == "max" else "<=", v) for o, v in pairs]


def at_least(program: Program, terms: dict[int, int], level: int) -> Program:
    """Return a program with one more row. It is much quicker to build than a problem that supposes the same."""
    space, variables = program.space, tuple(sorted(terms))
    row = Row(("requirement", 0), Form(variables, tuple(map(terms.__getitem__, variables))), level, None)
    narrowed = Space(space.feasible_set.plus([row]), space.objectives, space.measures)
    return Program(narrowed, program.reference, program.floors, program.ties)
