"""The fold: how each event changes the state. It never searches.

Nor does it judge whether a command was sensible, which is for `engine.rules`. It refuses only an event that would leave
a state that cannot be used, such as a plan that names a variable which the model lacks. No real session holds one.
"""

from functools import reduce
from math import ceil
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
    Finding,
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
    StrideShortened,
    Surveyed,
    Unbounded,
)
from paretrail.engine.events.questions import (
    AskAlternatives,
    AskCore,
    AskMisses,
    AskStress,
    AskWhy,
    reply_fits,
)
from paretrail.engine.events.trace import ReferenceMoved, Trace, carried, trace
from paretrail.engine.exact import Point, ratio
from paretrail.engine.problem.model import Model, limits
from paretrail.engine.problem.problem import Problem, ReducedModel
from paretrail.engine.problem.reductions import Reduction
from paretrail.engine.problem.scale import NamedResolutions, Proof, auto_scale, check_factors
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import Direction, State

BARE_STRIDE = 1
"""The percentage of its range by which a bare `improve` moves an objective that has a default resolution."""


def evolve(state: State | None, event: Event) -> State:
    """Return the state after an event. Raises ValueError or CommandError if the event does not fit the state."""
    if state is None:
        if not isinstance(event, Open):
            raise ValueError("no model is open")
        return _opened(event)
    if isinstance(event, Trace):
        reference = event.reference if isinstance(event, ReferenceMoved) else state.reference
        solver_state = trace(state.solver_state, event)
        answer = state.plan, state.values, state.proof
        return State(state.problem, reference, *answer, state.direction, solver_state, own_plans=state.own_plans)
    if isinstance(event, Action):
        return _acted(state, event)
    if isinstance(event, Outcome):
        return _ended(state, event)
    if isinstance(event, Finding):
        return _found(state, event)
    if isinstance(event, Mark):
        return state
    assert_never(event)


def _opened(action: Open) -> State:
    size = len(action.model.objectives)
    if action.rule == "given":
        check_factors(action.model, action.factors)
    return State(
        Problem(ReducedModel(action.model, (), _checked(action.resolutions)), (1,) * size, action.rule), (0,) * size
    )


def _checked(resolutions: NamedResolutions) -> NamedResolutions:
    if any(step <= 0 for _, step in resolutions):
        raise ValueError("a resolution is not positive")
    return resolutions


def _acted(state: State, action: Action) -> State:
    problem = state.problem
    match request := request_of(action):
        case Aim():
            return _posed(state, problem, aspired(state, request))
        case Improve():
            return _posed(state, problem, state.reference, _direction(state, request))
        case Require(requirement, replaces):
            requirement.condition.check(problem.model)
            others = problem.without(replaces).requirements
            return _posed(state, changed(problem, requirements=(*others, requirement)), state.reference)
        case Release(step):
            kept = tuple(requirement for requirement in problem.requirements if step not in (None, requirement.step))
            return _posed(state, changed(problem, requirements=kept), state.reference)
        case Rescale():
            return _posed(state, changed(problem, scale=_factors(problem, request), rule=request.rule), state.reference)
        case Compromise():
            return _posed(state, problem, state.reference)
        case Limit():
            return _revised(state, limited(problem.model, request))
        case Revise():
            return _revised(state, revised_model(request))
        case Resurvey():
            return _revised(state, changed(problem.model))  # A copy, as all that rests on the old table must go.
        case Take(_, plan):
            if not problem.model.fits(plan):
                raise ValueError("the plan does not fit the model")
            return _posed(state, problem, problem.values(plan))
        case AskWhy() | AskMisses() | AskCore() | AskAlternatives() | AskStress():
            if state.plan is None:
                raise ValueError("there is no solution to ask about")
            return _posed(state, problem, state.reference)
        case Continue():
            return state
        case Open():
            raise ValueError("a model is already open")
        case _:
            assert_never(request)


def _posed(state: State, problem: Problem, reference: Point, direction: Direction | None = None) -> State:
    """Return the state in which a solve of this problem begins, with the cuts that still hold in it."""
    in_force = frozenset([requirement.step for requirement in problem.requirements])
    solver_state = carried(state.solver_state, in_force, problem.scale == state.problem.scale)
    if problem.is_extended:
        solver_state = SolverState()
    if reference is not state.reference or problem.scale != state.problem.scale:
        reference = problem.scaling.rounded(reference)
    return State(problem, reference, state.plan, state.values, state.proof, direction, solver_state)


def aspired(state: State, aim: Aim) -> Point:
    """Return the point that an aim names, before it is rounded."""
    reference = list(state.problem.payoff.ideal if aim.ideal or state.values is None else state.values)
    for name, value in aim.aspirations:
        reference[state.model.objective_named(name)] = value
    return tuple(reference)


def _direction(state: State, improve: Improve) -> Direction:
    problem = state.problem
    p = problem.model.objective_named(improve.objective)
    held = {problem.model.objective_named(name) for name in improve.holding}
    if state.values is None:
        raise ValueError("there is no solution to improve")
    stride = ratio(improve.by * problem.payoff.ranges[p], 100) if improve.percent else improve.by
    if not improve.by and problem.has_default_resolution(p):
        stride = ratio(BARE_STRIDE * problem.payoff.ranges[p], 100)
    factor = problem.scaling.factors[p] * problem.model.objectives[p].sign
    start = problem.scaling.coordinates(state.values)
    targets = [value if i in held else None for i, value in enumerate(start)]
    targets[p] = start[p] + max(1, ceil(stride * factor))
    return Direction(p, start, problem.scaling.coordinates(state.reference), tuple(targets))


def _factors(problem: Problem, rescale: Rescale) -> Point:
    if rescale.rule == "given":
        check_factors(problem.model, rescale.factors)
        return rescale.factors
    return auto_scale(problem.spans) if rescale.rule == "auto" else (1,) * len(problem.scale)


def revised_model(revision: Revise) -> Model:
    return reduce(limited, revision.kept_limits, revision.model)


def limited(model: Model, limit: Limit) -> Model:
    i = model.constraint_named(limit.constraint)
    old = model.constraints[i]
    lower, upper = limits(limit.relation, limit.value)
    if old.lower != old.upper and limit.relation != "=":
        lower, upper = (old.lower, upper) if limit.relation == "<=" else (lower, old.upper)
    constraints = (*model.constraints[:i], changed(old, lower=lower, upper=upper), *model.constraints[i + 1 :])
    return changed(model, constraints=constraints)


def _revised(state: State, model: Model) -> State:
    """Forget all that was proven of the old model. A new objective has stand-ins until the payoff table is solved."""
    old = state.problem
    for requirement in old.requirements:
        requirement.condition.check(model)
    before = [old.model.objective_at.get(objective.name) for objective in model.objectives]
    scale = tuple(1 if i is None else old.scale[i] for i in before)
    reference = tuple(0 if i is None else state.reference[i] for i in before)
    reduced = ReducedModel(model, (), old.reduced.lasting_resolutions)
    return State(Problem(reduced, scale, old.rule, old.requirements), reference)


def _found(state: State, finding: Finding) -> State:
    problem = state.problem
    if isinstance(finding, Reduction):
        reduced = ReducedModel(problem.model, (*problem.reduced.reductions, finding), problem.reduced.defaults)
        return changed(state, problem=changed(problem, reduced=reduced))
    match finding:
        case Measured(resolutions):
            if problem.surveyed is not None:
                raise ValueError("the payoff table was measured to other resolutions")
            defaults = tuple((dict(problem.reduced.defaults) | dict(_checked(resolutions))).items())
            return changed(state, problem=changed(problem, reduced=changed(problem.reduced, defaults=defaults)))
        case Surveyed(payoff):
            size = len(problem.scale)
            sized = {len(payoff.plans), len(payoff.rows), *map(len, payoff.rows)} == {size}
            if not sized or not all(map(problem.model.fits, payoff.plans)):
                raise ValueError("the payoff table does not fit the model")
            return changed(state, problem=changed(problem, surveyed=payoff))
        case Scaled(factors):
            check_factors(problem.model, factors)
            return _posed(state, changed(problem, scale=factors), state.reference)
        case StrideShortened(target):
            if state.direction is None:
                raise ValueError("no stride is under way")
            p, targets = state.direction.objective, list(state.direction.targets)
            targets[p] = ceil(target * problem.scaling.factors[p])
            return changed(state, direction=changed(state.direction, targets=tuple(targets)))
        case OwnPlanFound(own):
            if problem.surveyed is None or not problem.model.fits(own.plan):
                raise ValueError("the member's own plan does not fit the model")
            return changed(state, own_plans=(*state.own_plans, own))
        case _:
            assert_never(finding)


def _ended(state: State, outcome: Outcome) -> State:
    match outcome:
        case Proved(solution, proof):
            return _solved(state, solution, proof, None)
        case Ready():
            return changed(state, reference=state.problem.payoff.ideal)
        case Beaten(solution, better):
            if not state.model.fits(better):
                raise ValueError("the better plan does not fit the model")
            return changed(_solved(state, solution, "none", None), beaten_by=better)
        case Replied(reply) | Stopped(_, None, reply):
            if reply is not None and not reply_fits(reply, state.problem):
                raise ValueError("the reply names what the model lacks")
            return state
        case Stopped(_, best, _, gap):
            assert best is not None
            return changed(_solved(state, best, "none", state.direction), gap=gap)
        case AlreadyBest() | Infeasible() | Unbounded():
            return state
        case _:
            assert_never(outcome)


def _solved(state: State, solution: Solution, proof: Proof, direction: Direction | None) -> State:
    sized = len(solution.values) == len(solution.reference) == len(state.problem.payoff.rows)
    if not sized or not state.model.fits(solution.plan):
        raise ValueError("the solution does not fit the model")
    answer = solution.plan, solution.values, proof
    return State(state.problem, solution.reference, *answer, direction, state.solver_state, own_plans=state.own_plans)
