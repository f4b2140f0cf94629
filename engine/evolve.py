"""The fold: how each event changes the state. It never searches."""

from math import ceil

from attrs import evolve as changed

from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events import Event
from paretrail.engine.events.actions import (
    Action,
    Aim,
    Continue,
    Improve,
    Limit,
    Open,
    Release,
    Request,
    Require,
    Rescale,
    Revise,
)
from paretrail.engine.events.outcomes import (
    Finding,
    Outcome,
    Proved,
    Ready,
    Scaled,
    Solution,
    Stopped,
    StrideShortened,
    Surveyed,
)
from paretrail.engine.events.trace import ReferenceMoved, Trace, carried, trace
from paretrail.engine.exact import Point, ratio
from paretrail.engine.problem.model import Model, limits
from paretrail.engine.problem.problem import Problem, ReducedModel
from paretrail.engine.problem.scale import Proof, auto_scale, check_factors
from paretrail.engine.state import Direction, State


def evolve(state: State | None, event: Event) -> State:
    """The state after an event. An action that makes no sense in this state raises CommandError."""
    if state is None:
        if not isinstance(event, Open):
            raise CommandError("no model is open")
        return _opened(event)
    if isinstance(event, Trace):
        reference = event.reference if isinstance(event, ReferenceMoved) else state.reference
        work = trace(state.solver_state, event)
        return State(state.problem, reference, state.plan, state.values, state.proof, state.direction, work)
    if isinstance(event, Action):
        return _acted(state, event)
    if isinstance(event, Outcome):
        return _ended(state, event)
    return _found(state, event) if isinstance(event, Finding) else state


def _opened(action: Open) -> State:
    size = len(action.model.objectives)
    if action.rule == "given":
        check_factors(action.model, action.factors)
    return State(Problem(ReducedModel(action.model), (1,) * size, action.rule), (0,) * size)


def _acted(state: State, action: Action) -> State:
    if isinstance(action, Open):
        raise CommandError("a model is already open", hint="Use `revise FILE` to go on with another.")
    if not isinstance(action, Continue):
        return _requested(state, action)
    if action.request is not None:
        return _requested(state, action.request)
    if state.proof != "none":
        raise CommandError("no solve was stopped here", hint="`continue` goes on after a time limit or a cancel.")
    return state


def _requested(state: State, request: Request) -> State:
    problem = state.problem
    match request:
        case Aim():
            return _posed(state, problem, _aspired(state, request))
        case Improve():
            return _posed(state, problem, state.reference, _direction(state, request))
        case Require(requirement):
            requirement.condition.check(problem.model)
            return _posed(state, changed(problem, requirements=(*problem.requirements, requirement)), state.reference)
        case Release(step):
            return _posed(state, _released(problem, step), state.reference)
        case Rescale():
            return _posed(state, changed(problem, scale=_factors(problem, request), rule=request.rule), state.reference)
        case Limit():
            return _revised(state, _limited(problem.model, request))
        case Revise(model):
            return _revised(state, model)


def _posed(state: State, problem: Problem, reference: Point, direction: Direction | None = None) -> State:
    in_force = frozenset([requirement.step for requirement in problem.requirements])
    work = carried(state.solver_state, in_force, problem.scale == state.problem.scale)
    if reference is not state.reference or problem.scale != state.problem.scale:
        reference = problem.scaling.rounded(reference)
    return State(problem, reference, state.plan, state.values, state.proof, direction, work)


def _aspired(state: State, aim: Aim) -> Point:
    reference = list(state.problem.payoff.ideal if aim.ideal or state.values is None else state.values)
    for name, value in aim.aspirations:
        reference[state.model.objective_named(name)] = value
    return tuple(reference)


def _direction(state: State, improve: Improve) -> Direction:
    problem = state.problem
    p = problem.model.objective_named(improve.objective)
    held = {problem.model.objective_named(name) for name in improve.holding}
    if state.values is None:
        raise CommandError("there is no solution to improve yet", hint="Start with `aim ideal`.")
    if p in held:
        raise CommandError(f"{improve.objective!r} cannot be both improved and held", hint="Hold the others only.")
    if improve.by < 0:
        raise CommandError("a stride cannot be negative", hint="Say how much better, whichever way that is.")
    stride = ratio(improve.by * problem.payoff.ranges[p], 100) if improve.percent else improve.by
    factor = problem.scaling.factors[p] * problem.model.objectives[p].sign
    start = problem.scaling.coordinates(state.values)
    targets = [value if i in held else None for i, value in enumerate(start)]
    targets[p] = start[p] + max(1, ceil(stride * factor))
    return Direction(p, start, problem.scaling.coordinates(state.reference), tuple(targets))


def _released(problem: Problem, step: int | None) -> Problem:
    steps = [requirement.step for requirement in problem.requirements]
    if not steps:
        raise CommandError("no requirement is in force here", hint="Make one with `require`.")
    if step is not None and step not in steps:
        hint = f"Those in force were made at: {', '.join(map(str, steps))}."
        raise CommandError(f"no requirement from step {step} is in force", hint=hint)
    return changed(problem, requirements=tuple(r for r in problem.requirements if step not in (None, r.step)))


def _factors(problem: Problem, rescale: Rescale) -> Point:
    if rescale.rule == "given":
        check_factors(problem.model, rescale.factors)
        return rescale.factors
    return auto_scale(problem.model, problem.payoff) if rescale.rule == "auto" else (1,) * len(problem.scale)


def _limited(model: Model, limit: Limit) -> Model:
    name = limit.constraint
    if name not in model.constraint_at:
        raise CommandError(f"no constraint is named {name!r}", hint=suggestion(name, model.constraint_at))
    i = model.constraint_at[name]
    old = model.constraints[i]
    lower, upper = limits(limit.relation, limit.value)
    if old.lower != old.upper and limit.relation != "=":
        if (old.upper if limit.relation == "<=" else old.lower) is None:
            cause = f"{name!r} has no {'upper' if limit.relation == '<=' else 'lower'} limit to change"
            raise CommandError(cause, hint="Turn the sign round, or add a limit on this side with `require`.")
        lower, upper = (old.lower, upper) if limit.relation == "<=" else (lower, old.upper)
    constraints = (*model.constraints[:i], changed(old, lower=lower, upper=upper), *model.constraints[i + 1 :])
    return changed(model, constraints=constraints)


def _revised(state: State, model: Model) -> State:
    """Nothing proven of the old model is kept. A new objective has stand-ins until the new one is surveyed."""
    old = state.problem
    for requirement in old.requirements:
        try:
            requirement.condition.check(model)
        except CommandError as error:
            cause = f"the requirement from step {requirement.step} would lose its meaning: {error.cause}"
            raise CommandError(cause, hint=f"Try `release {requirement.step}` first.") from None
    before = [old.model.objective_at.get(objective.name) for objective in model.objectives]
    scale = tuple(1 if i is None else old.scale[i] for i in before)
    reference = tuple(0 if i is None else state.reference[i] for i in before)
    return State(Problem(ReducedModel(model), scale, old.rule, old.requirements), reference)


def _found(state: State, finding: Finding) -> State:
    problem = state.problem
    match finding:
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
        case _:
            reduced = ReducedModel(problem.model, (*problem.reduced.reductions, finding))
            return changed(state, problem=changed(problem, reduced=reduced))


def _ended(state: State, outcome: Outcome) -> State:
    match outcome:
        case Ready():
            return changed(state, reference=state.problem.payoff.ideal)
        case Proved(solution, proof):
            return _solved(state, solution, proof, None)
        case Stopped(_, Solution() as solution):
            return _solved(state, solution, "none", state.direction)
    return state


def _solved(state: State, solution: Solution, proof: Proof, direction: Direction | None) -> State:
    sized = len(solution.values) == len(solution.reference) == len(state.problem.payoff.rows)
    if not sized or not state.model.fits(solution.plan):
        raise ValueError("the solution does not fit the model")
    return State(
        state.problem, solution.reference, solution.plan, solution.values, proof, direction, state.solver_state
    )
