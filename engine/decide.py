"""The deciding half of the engine: it turns an action into subproblems, and their solutions into events."""

from functools import partial
from typing import assert_never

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
)
from paretrail.engine.events.questions import AskAlternatives, AskCore, AskMisses, AskStress, AskWhy, Question
from paretrail.engine.events.trace import ReferenceMoved
from paretrail.engine.evolve import evolve
from paretrail.engine.exact import Point, ratio
from paretrail.engine.hints import Hints
from paretrail.engine.history import History
from paretrail.engine.payoff_table import Hurry, solve_payoff_table
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.scale import auto_scale, round_factor
from paretrail.engine.problem.wishes import OwnPlan, Wish, joint_reference
from paretrail.engine.questions.inquiry import Inquiry, Interim
from paretrail.engine.questions.reply import reply_to
from paretrail.engine.refusal import best_total, deletion_filter, inequality_of, nearest_search
from paretrail.engine.rules import check_action, check_mark
from paretrail.engine.searches import Searches, Solving, only
from paretrail.engine.solver import Progress, Solver
from paretrail.engine.state import State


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


class _Decision(Searches):
    """One call of `decide`."""

    def __init__(self, state: State, hints: Hints, solver: Solver, hurry: Hurry) -> None:
        super().__init__(state, hints, solver)
        self.hurry = hurry

    def open(self, action: Open) -> Solving[Outcome]:
        if failure := (yield from solve_payoff_table(self, self.hurry)):
            return failure
        problem = self.state.problem
        factors = auto_scale(problem.spans) if action.rule == "auto" else action.factors
        yield self.record(Scaled(factors or problem.scale))
        return Ready()

    def revise(self, before: State, request: Limit | Revise | Resurvey) -> Solving[Outcome]:
        if failure := (yield from solve_payoff_table(self, self.hurry)):
            return (yield from self._refused(before, request, ())) if isinstance(failure, Infeasible) else failure
        problem = self.state.problem
        old = [before.model.objective_at.get(objective.name) for objective in problem.model.objectives]
        if None in old:
            yield self.record(Scaled(extended_scale(problem, [i is None for i in old])))
        pairs = zip(old, problem.payoff.ideal, strict=True)
        reference = tuple(best if i is None else before.reference[i] for i, best in pairs)
        yield self.record(ReferenceMoved(self.state.problem.scaling.rounded(reference)))
        if proved := (yield from self.aim()):
            return proved
        return (yield from self._refused(before, request, (yield from deletion_filter(self.search, self.in_force()))))

    def require(self, before: State, request: Require) -> Solving[Outcome]:
        state, before = self.state, changed(before, problem=before.problem.without(request.replaces))
        is_narrower = request.replaces is None and state.proof == self.solver.proof
        if is_narrower and state.plan is not None and state.problem.admits(state.plan):
            # The best of a set is still the best of any part that holds it.
            return Proved(_solution(state, state.plan), self.solver.proof)
        if proved := (yield from self.aim()):
            return proved
        conflict = yield from deletion_filter(self.search, self.in_force()[:-1])
        return (yield from self._refused(before, request, conflict))

    def aim(self) -> Solving[Proved | None]:
        reference = self.state.problem.scaling.coordinates(self.state.reference)
        return (yield from self._answer(Subproblem("answer", reference, (None,) * self.size)))

    def ask(self, question: Question) -> Solving[Replied]:
        inquiry = Inquiry(self.state, self.hints, self.solver)
        reply = yield from self.recording(reply_to(question, inquiry))
        if isinstance(question, AskWhy):  # `require` may follow. The others' many searches would only mislead it.
            self.hints = inquiry.hints
        return Replied(reply, self.solver.proof)

    def take(self, plan: Plan) -> Solving[Proved | Beaten]:
        """Aimed at its own values, a plan is the answer unless another dominates it."""
        better = yield from self.recording(Inquiry(self.state, self.hints, self.solver).better_than(plan))
        solution = _solution(self.state, plan)
        return Proved(solution, self.solver.proof) if better is None else Beaten(solution, better)

    def compromise(self, wishes: tuple[Wish, ...]) -> Solving[Outcome]:
        """Find each member's own best plan, and then aim where the distance is the greatest regret."""
        problem, plans = self.state.problem, dict[Subproblem, Plan | None]()
        for wish in wishes:
            if (subproblem := wish.subproblem(problem)) not in plans:
                plans[subproblem] = (yield from self.search(subproblem)).plan
            if (plan := plans[subproblem]) is None:
                return Infeasible()
            yield self.record(OwnPlanFound(OwnPlan(wish, plan, self.solver.proof)))
        yield self.record(ReferenceMoved(joint_reference(problem, self.state.own_plans)))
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
        is_free = not problem.requirements and direction.targets == only(p, target, self.size)
        if is_free and ideal is not None and self.solver.method != "cuts":
            farthest = problem.payoff.ideal[p]  # to search would be to prove a corner of the payoff table again
        else:
            floors = tuple(least if i == p else level for i, level in enumerate(direction.targets))
            best = yield from self.search(Subproblem("stride", only(p, target, self.size), floors))
            if best.plan is None:
                return AlreadyBest()
            farthest = problem.values(best.plan)[p]
        yield self.record(StrideShortened(farthest))
        assert self.state.direction is not None
        return (yield from self._answer(self.state.direction.subproblem)) or AlreadyBest()

    def _answer(self, subproblem: Subproblem) -> Solving[Proved | None]:
        result = yield from self.search(subproblem)
        if result.plan is None:
            return None
        solution = _solution(self.state, result.plan)
        if solution.reference != self.state.reference:
            yield self.record(ReferenceMoved(solution.reference))
        return Proved(solution, self.solver.proof)

    def _refused(self, before: State, request: Request, conflict: tuple[int, ...]) -> Solving[Infeasible]:
        """Add the nearest value to a conflict, if an inequality was asked for, and the requirements that set it."""
        if (asked := inequality_of(request, before.model)) is None:
            return Infeasible(conflict)
        problem, nearest = nearest_search(before.problem, request, asked)
        search = self.search if isinstance(request, Require) else partial(self.search_aside, problem)
        if (best := (yield from best_total(search, problem, nearest))) is None:
            return Infeasible(conflict)
        search = partial(self.search_aside, before.problem.supposing(nearest.closer(asked, best)))
        depends_on = yield from deletion_filter(search, [r.step for r in before.problem.requirements])
        return Infeasible(conflict, nearest.right_side(best), depends_on)


def extended_scale(problem: Problem, new: list[bool]) -> Point:
    """Factors stay through a revision. Under `auto`, a new objective's evens its range with the widest."""
    if problem.rule != "auto":
        return problem.scale
    sizes = problem.spans
    widest = max(factor * size for factor, size in zip(problem.scale, sizes, strict=True))
    parts = zip(problem.scale, sizes, new, strict=True)
    return tuple(round_factor(ratio(widest, size)) if is_new else factor for factor, size, is_new in parts)
