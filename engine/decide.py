"""The deciding half of the engine: it turns an action into subproblems, and their solutions into events."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import TypeVar, assert_never, cast

from attrs import evolve as changed

from paretrail.engine.events import Event
from paretrail.engine.events.actions import (
    Action,
    Aim,
    Compromise,
    Continue,
    Improve,
    Limit,
    Open,
    Release,
    Request,
    Require,
    Rescale,
    Resurvey,
    Revise,
    Take,
    request_of,
)
from paretrail.engine.events.marks import Mark
from paretrail.engine.events.outcomes import (
    AlreadyBest,
    Beaten,
    Infeasible,
    Measured,
    Outcome,
    OwnPlanFound,
    Proved,
    Ready,
    Replied,
    Scaled,
    Solution,
    Stopped,
    StopReason,
    StrideShortened,
    Surveyed,
    Unbounded,
)
from paretrail.engine.events.questions import AskAlternatives, AskCore, AskMisses, AskStress, AskWhy, Question
from paretrail.engine.events.trace import HandedOver, ReferenceMoved, SearchBegan
from paretrail.engine.evolve import evolve
from paretrail.engine.exact import Number, Point, ratio
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.history import History
from paretrail.engine.mip.presolve import presolve
from paretrail.engine.problem.model import Linear, Objective, Plan
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.program import Levels
from paretrail.engine.problem.scale import Payoff, Proof, auto_scale, round_factor
from paretrail.engine.problem.wishes import OwnPlan, Wish, joint_reference
from paretrail.engine.questions.inquiry import Inquiry, Interim
from paretrail.engine.questions.reply import reply_to
from paretrail.engine.refusal import best_total, deletion_filter, inequality_of, nearest_search
from paretrail.engine.resolution import check_fineness, corrected_resolutions, estimated_resolutions
from paretrail.engine.rules import check_action, check_mark
from paretrail.engine.solver import Progress, Result, Search, Solver
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State
from paretrail.engine.unrecorded import unrecorded_search, with_plan

T = TypeVar("T")
Solving = Generator[Event | Progress, None, T]

Hurry = Callable[[int], bool]
"""Says whether to make do with the best plan so far for a row of the payoff table, given how many rows are to come."""

MAX_CORRECTIONS = 3
"""How often a payoff table may be solved again because it showed a default resolution to be far out."""


def decide(
    state: State | None, action: Action, hints: Hints, solver: Solver, hurry: Hurry = lambda _: False
) -> Solving[tuple[State, Hints]]:
    """Yield the action, the solver's steps and an outcome. Return the fold of them all, and what was learned.

    An action that makes no sense here raises CommandError before anything is yielded. The generator changes nothing,
    so the caller may drop it at any yield, and record `stop` instead.
    """
    check_action(state, action)
    decision = _Decision(evolve(state, action), hints, solver, hurry)
    yield action
    outcome: Outcome
    match request := request_of(action):
        case Aim() | Release() | Rescale():
            outcome = (yield from decision.aim()) or Infeasible()
        case Improve():
            outcome = yield from decision.improve()
        case Continue():
            outcome = yield from decision.resume()
        case Require():
            assert state is not None
            outcome = yield from decision.require(state, request)
        case Compromise(wishes):
            outcome = yield from decision.compromise(wishes)
        case Limit() | Revise() | Resurvey():
            assert state is not None
            outcome = yield from decision.revise(state, request)
        case Take(_, plan):
            outcome = yield from decision.take(plan)
        case AskWhy() | AskMisses() | AskCore() | AskAlternatives() | AskStress():
            outcome = yield from decision.ask(request)
        case Open():
            outcome = yield from decision.open(request)
        case _:
            assert_never(request)
    yield outcome
    return evolve(decision.state, outcome), decision.hints


def decide_mark(history: History, mark: Mark, author: str) -> list[Event]:
    """Return the events that record a new mark. Raises CommandError if it makes no sense at the history's position."""
    check_mark(history, mark, author)
    return [mark]


def stop(state: State, reason: StopReason, pause: Progress = Progress(), is_exact: bool = False) -> Stopped:
    """Return the outcome that ends a solve at its last pause. Only the search for a step leaves a solution in it."""
    if isinstance(pause, Interim):
        return Stopped(reason, None, pause.reply())
    incumbent, subproblem = state.solver_state.incumbent, state.solver_state.subproblem
    if incumbent is None or subproblem is None or subproblem.purpose != "answer":
        return Stopped(reason, None)
    solution = _solution(state, incumbent)
    return Stopped(reason, solution, None, _gap(state, subproblem, solution) if is_exact else None)


def _gap(state: State, subproblem: Subproblem, solution: Solution) -> int | None:
    """Return how far a solution's α lies above the search's bound, or above that of a proven ideal."""
    problem, program = state.problem, state.problem.program(subproblem)
    bounds = [state.solver_state.bounds.alpha_lower]
    if problem.payoff.proof == "exact":
        bounds.append(program.alpha(problem.scaled_ideal))
    known = [bound for bound in bounds if bound is not None]
    return max(0, program.alpha(problem.scaling.coordinates(solution.values)) - max(known)) if known else None


def _solution(state: State, plan: Plan) -> Solution:
    plan = state.model.stated(plan)
    scaling, z = state.problem.scaling, state.problem.space.at(plan)
    reference = scaling.values(state.direction.reference_for(z)) if state.direction else state.reference
    return Solution(reference, plan, scaling.values(z))


def _worth(objective: Objective, plan: Plan) -> Number:
    return objective.sign * objective.expression.at(plan)


def _only(p: int, level: int, size: int) -> Levels:
    return tuple(level if i == p else None for i in range(size))


class _Decision:
    """One call of `decide`. It folds its own events, so that each search starts from the one before."""

    def __init__(self, state: State, hints: Hints, solver: Solver, hurry: Hurry) -> None:
        self.state, self.hints, self.solver, self.hurry = state, hints, solver, hurry
        self.size = len(state.reference)

    def open(self, action: Open) -> Solving[Outcome]:
        if failure := (yield from self._solve_payoff_table()):
            return failure
        problem = self.state.problem
        factors = auto_scale(problem.spans) if action.rule == "auto" else action.factors
        yield self._record(Scaled(factors or problem.scale))
        return Ready()

    def revise(self, before: State, request: Limit | Revise | Resurvey) -> Solving[Outcome]:
        if failure := (yield from self._solve_payoff_table()):
            return (yield from self._refused(before, request, ())) if isinstance(failure, Infeasible) else failure
        problem = self.state.problem
        old = [before.model.objective_at.get(objective.name) for objective in problem.model.objectives]
        if None in old:
            yield self._record(Scaled(extended_scale(problem, [i is None for i in old])))
        pairs = zip(old, problem.payoff.ideal, strict=True)
        reference = tuple(best if i is None else before.reference[i] for i, best in pairs)
        yield self._record(ReferenceMoved(self.state.problem.scaling.rounded(reference)))
        if proved := (yield from self.aim()):
            return proved
        return (yield from self._refused(before, request, (yield from deletion_filter(self._search, self._in_force()))))

    def require(self, before: State, request: Require) -> Solving[Outcome]:
        state, before = self.state, changed(before, problem=before.problem.without(request.replaces))
        is_narrower = request.replaces is None and state.proof == self.solver.proof
        if is_narrower and state.plan is not None and state.problem.admits(state.plan):
            # The best of a set is still the best of any part that holds it.
            return Proved(_solution(state, state.plan), self.solver.proof)
        if proved := (yield from self.aim()):
            return proved
        conflict = yield from deletion_filter(self._search, self._in_force()[:-1])
        return (yield from self._refused(before, request, conflict))

    def aim(self) -> Solving[Proved | None]:
        reference = self.state.problem.scaling.coordinates(self.state.reference)
        return (yield from self._answer(Subproblem("answer", reference, (None,) * self.size)))

    def ask(self, question: Question) -> Solving[Replied]:
        inquiry = Inquiry(self.state, self.hints, self.solver)
        reply = yield from self._recording(reply_to(question, inquiry))
        if isinstance(question, AskWhy):  # `require` may follow. The others' many searches would only mislead it.
            self.hints = inquiry.hints
        return Replied(reply, self.solver.proof)

    def take(self, plan: Plan) -> Solving[Proved | Beaten]:
        """Aimed at its own values, a plan is the answer unless another dominates it."""
        better = yield from self._recording(Inquiry(self.state, self.hints, self.solver).better_than(plan))
        solution = _solution(self.state, plan)
        return Proved(solution, self.solver.proof) if better is None else Beaten(solution, better)

    def compromise(self, wishes: tuple[Wish, ...]) -> Solving[Outcome]:
        """Find each member's own best plan, and then aim where the distance is the greatest regret."""
        problem, plans = self.state.problem, dict[Subproblem, Plan | None]()
        for wish in wishes:
            if (subproblem := wish.subproblem(problem)) not in plans:
                plans[subproblem] = (yield from self._search(subproblem)).plan
            if (plan := plans[subproblem]) is None:
                return Infeasible()
            yield self._record(OwnPlanFound(OwnPlan(wish, plan, self.solver.proof)))
        yield self._record(ReferenceMoved(joint_reference(problem, self.state.own_plans)))
        return (yield from self.aim()) or Infeasible()

    def resume(self) -> Solving[Outcome]:
        """Finish the solve that left this step unproven."""
        if self.state.direction is not None:
            return (yield from self.improve())
        return (yield from self.aim()) or Infeasible()

    def improve(self) -> Solving[Outcome]:
        """Meet the direction's targets. If the full stride cannot be had, go as far as the objective can."""
        direction = self.state.direction
        assert direction is not None, "the fold gives every `improve` a direction"
        p, problem = direction.objective, self.state.problem
        least = direction.start[p] + 1
        ideal = problem.scaled_ideal[p] if problem.payoff.proof == self.solver.proof else None
        target = direction.targets[p]
        assert target is not None
        # The paper's method is there to be watched, so it proves this itself, by π = 1.
        if ideal is not None and ideal < least and self.solver.method != "cuts":
            return AlreadyBest()
        if target == least or ideal is None or target <= ideal:
            if proved := (yield from self._answer(direction.subproblem)):
                return proved
            if target == least:
                return AlreadyBest()
        floors = tuple(least if i == p else level for i, level in enumerate(direction.targets))
        best = yield from self._search(Subproblem("stride", _only(p, target, self.size), floors))
        if best.plan is None:
            return AlreadyBest()
        yield self._record(StrideShortened(problem.values(best.plan)[p]))
        assert self.state.direction is not None
        return (yield from self._answer(self.state.direction.subproblem)) or AlreadyBest()

    def _answer(self, subproblem: Subproblem) -> Solving[Proved | None]:
        result = yield from self._search(subproblem)
        if result.plan is None:
            return None
        solution = _solution(self.state, result.plan)
        if solution.reference != self.state.reference:
            yield self._record(ReferenceMoved(solution.reference))
        return Proved(solution, self.solver.proof)

    def _solve_payoff_table(self) -> Solving[Infeasible | Unbounded | None]:
        """Preprocess a new model and solve its payoff table, requirements aside."""
        self.hints = Hints()
        model, defaults = self.state.model, dict[str, Number]()
        for reduction in presolve(model):
            yield reduction if isinstance(reduction, Progress) else self._record(reduction)
        if self.state.problem.reduced.unmeasured:
            for step in (estimate := Draining(estimated_resolutions(self.state.problem.reduced, self.solver))):
                yield step if isinstance(step, Progress) else self._record(step)
            defaults = estimate.result
        for _ in range(1 + MAX_CORRECTIONS):
            if defaults:
                yield self._record(Measured(tuple(defaults.items())))
            if not isinstance(found := (yield from self._payoff_table()), Payoff):
                return found
            payoff, before, defaults = found, defaults, corrected_resolutions(model, defaults, found.rows)
            if defaults == before or payoff.proof == "none":
                break
        check_fineness(self.state.problem.reduced, payoff.rows)
        yield self._record(Surveyed(payoff))
        return None

    def _payoff_table(self) -> Solving[Payoff | Infeasible | Unbounded]:
        plans, proof = list[Plan](), cast(Proof, self.solver.proof)
        for p in range(self.size):
            subproblem = Subproblem("payoff", _only(p, 0, self.size), (None,) * self.size, tuple(self._in_force()))
            result = yield from self._corner(subproblem, self.size - 1 - p)
            if isinstance(result, Plan):
                plans.append(self.state.model.stated(result))
                self.hints, proof = with_plan(self.hints, self.state.model, plans[-1]), "none"
                continue
            if result.status == "infeasible":
                return Infeasible()
            if result.plan is None:
                return Unbounded((yield from self._unbounded(p)))
            plans.append(self.state.model.stated(result.plan))
        if proof == "none":  # One row's search may have done better in another's objective.
            goals = self.state.model.objectives
            plans = [max([own, *plans], key=partial(_worth, goal)) for own, goal in zip(plans, goals, strict=True)]
        return Payoff(tuple(map(self.state.problem.values, plans)), tuple(plans), proof)

    def _corner(self, subproblem: Subproblem, to_come: int) -> Solving[Result | Plan]:
        """Solve a row of the payoff table, or give the best plan so far once the caller is in a hurry.

        An estimate needs a bound on the objective too, as every later solve takes it to have a best value.
        """
        with closing(self._search(subproblem)) as search:
            for step in (run := Draining(search)):
                yield step
                known = self.state.solver_state
                if (
                    isinstance(step, Progress)
                    and self.hurry(to_come)
                    and known.incumbent is not None
                    and known.bounds.alpha_lower is not None
                ):
                    return known.incumbent
        return run.result

    def _unbounded(self, first: int) -> Solving[str]:
        """Name the objective that has no best value. The search may have failed on one that only breaks its ties."""
        *others, last = self.state.model.objectives[first:]
        for objective in others:
            total = Linear.combine([(objective.sign, objective.expression)])
            result = yield from self._search(Subproblem("nearest", (0,), (None,), tuple(self._in_force()), total))
            if result.status == "unbounded":
                return objective.name
        return last.name

    def _refused(self, before: State, request: Request, conflict: tuple[int, ...]) -> Solving[Infeasible]:
        """Add the nearest value to a conflict, if an inequality was asked for, and the requirements that set it."""
        if (asked := inequality_of(request, before.model)) is None:
            return Infeasible(conflict)
        problem, nearest = nearest_search(before.problem, request, asked)
        search = self._search if isinstance(request, Require) else partial(self._search_aside, problem)
        if (best := (yield from best_total(search, problem, nearest))) is None:
            return Infeasible(conflict)
        search = partial(self._search_aside, before.problem.supposing(nearest.closer(asked, best)))
        depends_on = yield from deletion_filter(search, [r.step for r in before.problem.requirements])
        return Infeasible(conflict, nearest.right_side(best), depends_on)

    def _search_aside(self, problem: Problem, subproblem: Subproblem) -> Solving[Result]:
        """Solve a program of another problem than the state's, and keep the search out of the log."""
        hints = self.hints if problem.model is self.state.model else Hints()
        search = unrecorded_search(self.solver, problem, problem.program(subproblem), SolverState(), hints)
        for step in (run := Draining(search)):
            yield (
                self._record(step)
                if isinstance(step, HandedOver)
                else step
                if isinstance(step, Progress)
                else Progress()
            )
        return run.result

    def _search(self, subproblem: Subproblem) -> Solving[Result]:
        yield self._record(SearchBegan(subproblem))
        search: Search
        problem = self.state.problem
        program = problem.program(subproblem)
        if problem.is_extended:
            search = unrecorded_search(self.solver, problem, program, self.state.solver_state, self.hints)
        else:
            search = self.solver.search(program, self.state, self.hints)
        result = yield from self._recording(search)
        self.hints = result.hints
        return result

    def _recording(self, steps: Solving[T]) -> Solving[T]:
        """Pass on the pauses and events of some work, and fold the events."""
        try:
            while True:
                step = next(steps)
                yield step if isinstance(step, Progress) else self._record(step)
        except StopIteration as end:
            result: T = end.value
        finally:
            steps.close()
        return result

    def _record(self, event: Event) -> Event:
        self.state = evolve(self.state, event)
        return event

    def _in_force(self) -> list[int]:
        return [requirement.step for requirement in self.state.problem.requirements]


def extended_scale(problem: Problem, new: list[bool]) -> Point:
    """Factors stay through a revision. Under `auto`, a new objective's evens its range with the widest."""
    if problem.rule != "auto":
        return problem.scale
    sizes = problem.spans
    widest = max(factor * size for factor, size in zip(problem.scale, sizes, strict=True))
    parts = zip(problem.scale, sizes, new, strict=True)
    return tuple(round_factor(ratio(widest, size)) if is_new else factor for factor, size, is_new in parts)
