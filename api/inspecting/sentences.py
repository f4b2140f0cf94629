"""Why each of the solvers' events happened, in a sentence. Names are the model's, and not yet made printable."""

from typing import assert_never

from paretrail.api.inspecting.notation import cut_name, inequality, name_of, objective_name, symbol, total
from paretrail.api.text.amounts import steps_words
from paretrail.api.text.numbers import equals, grouped, point
from paretrail.api.text.wording import counted, listed
from paretrail.api.views.outcomes import setback, standing
from paretrail.engine.events import Event
from paretrail.engine.events.actions import Action
from paretrail.engine.events.marks import Mark
from paretrail.engine.events.outcomes import Measured, Outcome, OwnPlanFound, Scaled, StrideShortened, Surveyed
from paretrail.engine.events.trace import (
    BasisSet,
    BoundsNarrowed,
    CutAdded,
    CutDropped,
    HandedOver,
    IncumbentFound,
    NodesExplored,
    Pivot,
    ReferenceMoved,
    ReturnsExhausted,
    SearchBegan,
    Trace,
)
from paretrail.engine.exact import ratio, spell
from paretrail.engine.history import Turn
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.problem import Subproblem
from paretrail.engine.problem.reductions import (
    BoundTightened,
    CoefficientsReduced,
    Reduction,
    RowDropped,
    RowMadeBounds,
    VariableFixed,
)
from paretrail.engine.solver_state import Quantity, ReferenceBounds
from paretrail.engine.state import State

_TERMS_SHOWN = 4
_HAND_OVERS = {
    "pivots": "This action has spent its budget of pivots",
    "cuts": "This action has spent its budget of cuts",
    "size": "The tableau is too large to pivot quickly in exact arithmetic",
    "no_cut": "No row of the tableau gives a cut that is short enough to keep",
}


def narration(turn: Turn, index: int, before: State | None, event: Event, after: State) -> str:
    """Explain any event of a turn, given its index in the log."""
    if before is None or index == turn.events.start:
        return f"{turn.stamp.author} gave the command: {turn.stamp.command}"
    if index != turn.events[-1] or turn.outcome is None:
        return sentence(before, event)
    solver_state = after.solver_state
    counts = (solver_state.pivots, "pivot"), (solver_state.cuts_added, "cut"), (solver_state.nodes, "node")
    effort = listed(counted(*count) for count in counts if count[0])
    result = setback(turn) or standing(after)
    return f"{result} It took {effort}." if effort else result


def sentence(before: State, event: Event) -> str:
    """Explain an event that stands between an action and its outcome. Any other gives ""."""
    try:
        if isinstance(event, Trace):
            return _of_trace(before, event)
        if isinstance(event, Reduction):
            return _of_reduction(linear_model(before.model), event)
        if isinstance(event, Action | Outcome | Mark):
            return ""
        return _of_finding(before, event)
    except (LookupError, ValueError):  # only in a file that was tampered with
        return "This event does not fit the model. `paretrail verify` says more."


def _of_finding(before: State, event: Measured | Surveyed | Scaled | StrideShortened | OwnPlanFound) -> str:
    match event:
        case Measured(resolutions):
            return f"Measure {steps_words(dict(resolutions), dict(resolutions).values())}."
        case Surveyed(payoff):
            what = "an estimate of the ideal point" if payoff.proof == "none" else "the ideal point"
            return f"The payoff table is complete. Its diagonal is {what}, {point(payoff.ideal)}."
        case Scaled(factors):
            return f"The objectives are scaled by {point(factors)}."
        case StrideShortened(target):
            if before.direction is None:
                raise ValueError("no stride is under way")
            name = objective_name(before.direction.objective, before.model)
            return f"The full stride cannot be had, so the target for {name} is the best that can: {grouped(target)}."
        case OwnPlanFound(own):
            return f"The plan nearest to the wish of {own.wish.member} gives {point(before.problem.values(own.plan))}."
        case _:
            assert_never(event)


def _of_reduction(model: Model, reduction: Reduction) -> str:
    row, names = model.constraints[reduction.constraint].name, model.variables
    match reduction:
        case RowDropped():
            return f"Drop {row}: nothing within the variables' bounds can break it."
        case RowMadeBounds(_, j, lower, upper):
            bounds = " ≤ ".join(
                part if isinstance(part, str) else spell(part)
                for part in (lower, names[j].name, upper)
                if part is not None
            )
            return f"Replace {row} by the bounds {bounds}: it has no other variable that is not fixed."
        case BoundTightened(j, side, value):
            bound = f"{names[j].name} {'≥' if side == 'lower' else '≤'} {value}"
            return f"Tighten to {bound}: one step further breaks {row}, whatever the other variables are."
        case VariableFixed(j, value):
            return f"Fix {names[j].name} at {value}: any other value breaks {row}, whatever the other variables are."
        case CoefficientsReduced(_, variables, coefficients, limit):
            terms = total(zip((names[j].name for j in variables), coefficients, strict=True), _TERMS_SHOWN)
            return f"In {row}, reduce to {terms}, with the limit {limit}: the same plans, and a tighter relaxation."
        case _:
            assert_never(reduction)


def _of_trace(before: State, event: Trace) -> str:
    match event:
        case SearchBegan(subproblem):
            return _of_subproblem(before, subproblem)
        case BasisSet(basis):
            size = f"{counted(len(basis.basic), 'basic variable')} and {counted(len(basis.tight), 'tight row')}"
            if before.solver_state.nodes or before.solver_state.handed_over:
                return f"The tree leaves its root's basis for the next search: {size}."
            return f"Start from a basis that suits this program, with {size}."
        case Pivot():
            return _of_pivot(before, event)
        case CutAdded():
            return _of_cut(before, event)
        case CutDropped(digest):
            return f"Drop {cut_name(digest)}: it no longer holds the vertex in place."
        case IncumbentFound(plan):
            return f"The best plan so far in this search gives {point(before.problem.values(plan))}."
        case BoundsNarrowed(bounds, "search"):
            read = "" if bounds.relaxed is None else f"The relaxation has α {equals(bounds.relaxed)}. "
            return f"{read}{'So the' if read else 'The'} least α, a whole number, {_between(bounds)}."
        case BoundsNarrowed():
            return _of_analysis(before, event)
        case ReferenceMoved(reference):
            why = "the first that is not proven to give the current plan"
            return f"Move the reference to {point(reference)}" + (
                f", {why}." if before.solver_state.bounds.theta else "."
            )
        case ReturnsExhausted(returns):
            return f"After {returns} returns the analysis is crawling, so one program looks for the next plan outright."
        case HandedOver(reason):
            start = "" if before.problem.space.is_mixed else ", starting from the same cuts"
            return f"{_HAND_OVERS[reason]}, so the tree search finishes{start}."
        case NodesExplored(count):
            return f"The tree search explored {counted(count, 'node')}{'' if event.nodes else ', only counted'}."
        case _:
            assert_never(event)


def _of_subproblem(before: State, subproblem: Subproblem) -> str:
    model, factors = before.model, before.problem.scaling.factors
    first = next((i for i, level in enumerate(subproblem.reference) if level is not None), 0)
    floors = listed(
        f"{objective.name} {'≥' if objective.sense == 'max' else '≤'} {grouped(ratio(level, factor))}"
        for objective, level, factor in zip(model.objectives, subproblem.floors, factors, strict=False)
        if level is not None
    )
    match subproblem.purpose:
        case "payoff":
            name = objective_name(first, model)
            return f"Find the best value of {name} alone, for the payoff table. Here α stands for -z[{name}]."
        case "stride":
            return f"Find how good {objective_name(first, model)} can be among the plans with {floors}."
        case "conflict":
            return f"Ask whether any plan exists without the requirements from steps {listed(subproblem.waived)}."
        case "nearest":
            return "Find the furthest that one total can go."
        case "wish":
            wish = point(before.problem.scaling.values(tuple(level or 0 for level in subproblem.reference)))
            return f"Find a member's own best plan: the one nearest to their wish {wish}."
        case "answer":
            if floors:
                return f"Among the plans with {floors}, find the one nearest to the reference."
            reference = point(before.reference)
            return f"Find the plan nearest to the reference {reference}: the least α, its greatest shortfall."
        case _:
            assert_never(subproblem.purpose)


def _symbol(before: State, quantity: Quantity) -> str:
    """Name a quantity of the program under way."""
    subproblem = before.solver_state.subproblem
    return symbol(quantity, before.model, subproblem is not None and subproblem.total is not None)


def _of_pivot(before: State, pivot: Pivot) -> str:
    entering, leaving = _symbol(before, pivot.entering), _symbol(before, pivot.leaving)
    if pivot.entering == pivot.leaving:
        return f"{entering} crosses to its {pivot.side} limit, which improves the relaxation."
    if pivot.rule == "primal":
        return (
            f"{entering} enters, as that improves the relaxation; {leaving} is the first to meet a limit, and leaves."
        )
    if pivot.leaving[0] == "variable":
        broken = f"is {'below' if pivot.side == 'lower' else 'above'} its {pivot.side} bound"
    else:
        broken = "is the furthest beyond its limit"
    cost = " at the least cost in α" if pivot.rule == "dual" else ", on the way to a feasible vertex"
    return f"Pivot: {leaving} {broken}, so it leaves the basis; {entering} enters, mending that{cost}."


def _of_cut(before: State, event: CutAdded) -> str:
    model = before.model
    kind = f"Gomory's {'mixed-integer' if event.family == 'mixed' else 'fractional'} cut"
    if event.family == "cover":
        why = f"A cover cut, since these do not all fit in {listed(name_of(key, model) for key in event.rows)}"
    elif event.family == "clique":
        why = "A clique cut, since each two of these exclude one another"
    elif event.source is None:
        why = f"{kind} from a sum of {counted(len(event.rows), 'row')}"
    else:
        source = event.source
        name = objective_name(source[1], model) if source[0] == "floor" else _symbol(before, source)
        why = f"{name} is not whole, so its row gives {kind}"
    return f"{why}: {inequality(event.cut, model, most=_TERMS_SHOWN)} ({cut_name(event.cut.digest)})."


def _between(bounds: ReferenceBounds) -> str:
    lower, upper = bounds.alpha_lower, bounds.alpha_upper
    if lower is None:
        return "is not known" if upper is None else f"is at most {upper:,}"
    if upper is None:
        return f"is at least {lower:,}"
    if upper - lower == 1:
        return f"is {lower:,} or {upper:,}"
    return f"is {lower:,}" if lower == upper else f"is between {lower:,} and {upper:,}"


def _of_analysis(before: State, event: BoundsNarrowed) -> str:
    if before.direction is None:
        raise ValueError("no directional search is under way")
    name, bounds = objective_name(before.direction.objective, before.model), event.bounds
    if event.reason == "start":
        return f"Analysis: by what θ must {name}'s reference rise to give another plan? Here α {_between(bounds)}."
    if event.reason == "moved":
        return f"Here the least α {_between(bounds)}. If it is the greater, the current plan is still the nearest."
    if event.reason == "best":
        return f"π = 1: from here α rises as fast as {name}'s reference, for ever. So {name} is at its best."
    if bounds.rate is not None and bounds.relaxed is not None:
        read = f"the relaxation's α {equals(bounds.relaxed)} proves the current plan"
        read += f", and rises at only π {equals(bounds.rate)}"
    elif bounds.surplus:
        read = f"the surplus s[{name}] = {bounds.surplus:,} takes up that much of a rise before α feels it"
    else:
        read = f"s[{name}] = 0, and this relaxation is too weak to prove any rise harmless"
    return f"{event.reason.capitalize()}: {read}. So θ ≥ {bounds.theta or 0:,}."
