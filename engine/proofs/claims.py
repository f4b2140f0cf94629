"""What one action's events assert. Arithmetic settles some of it here; the rest are claims that need a search.

No claim leans on a cut, a reduction or any other step of a solver.
"""

from collections.abc import Iterator
from typing import assert_never

from attrs import evolve as changed

from paretrail.engine.decide import extended_scale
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
    revises_model,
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
    makes_step,
)
from paretrail.engine.events.questions import (
    AskAlternatives,
    AskCore,
    AskMisses,
    AskStress,
    AskWhy,
    Question,
    Reply,
    empty_reply,
)
from paretrail.engine.events.trace import ReferenceMoved, SearchBegan, Trace
from paretrail.engine.evolve import evolve
from paretrail.engine.exact import Number, Point, power_below, ratio, spell
from paretrail.engine.problem.model import Linear, within
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.reductions import Reduction
from paretrail.engine.problem.scale import Payoff, Proof, auto_scale
from paretrail.engine.problem.wishes import OwnPlan, Wish, joint_reference
from paretrail.engine.proofs.claim import Claim, FalseEventError, Kind, check_plan, listing
from paretrail.engine.proofs.question_claims import bound_claims, check_dominates, reply_claims
from paretrail.engine.refusal import any_plan, inequality_of, nearest_search
from paretrail.engine.solver import Method
from paretrail.engine.state import Direction, State


class ClaimExtractor:
    """Finds the claims in one action's events, which `claims_of` must be given in order."""

    def __init__(self, before: State | None, action: Action, method: Method) -> None:
        self._before, self._state = before, evolve(before, action)
        self._request = request_of(action)
        self._exact = method != "highs"
        self._seen: set[type] = set()
        self._unmeasured = self._state.problem.reduced.unmeasured if self._state.problem.surveyed is None else []

    def claims_of(self, event: Event) -> list[Claim]:
        """Return the claims that the event makes. Raises FalseEventError if arithmetic alone refutes it."""
        if isinstance(event, Trace):
            self._check_course(event)
            return []
        if isinstance(event, Action | Mark):
            raise ValueError("it stands in the middle of an action")
        if isinstance(event, Finding):
            self._check_place(event)
        else:
            self._check_ending(event)
        after = evolve(self._state, event)
        claims = [claim.linearised() for claim in (*self._claims(event), *self._counting_bounds(event))]
        self._state = after
        return claims

    def _check_course(self, event: Trace) -> None:
        """Check that the solver's steps are about the action's own subproblem, as they are shown to be."""
        match event:
            case SearchBegan(subproblem) if subproblem.purpose == "answer" and subproblem != self._subproblem():
                raise FalseEventError("the search is for another answer than the action asks for")
            case SearchBegan(subproblem) if subproblem.purpose == "wish":
                if subproblem != self._next_wish().subproblem(self._state.problem):
                    raise FalseEventError("the search is for another wish than the next member's")
            case ReferenceMoved(reference) if self._state.direction is None:
                _check_reference(reference, self._reference())

    def _check_place(self, finding: Finding) -> None:
        new_model = isinstance(self._request, Open) or revises_model(self._request)
        if not isinstance(finding, StrideShortened | OwnPlanFound) and not new_model:
            raise FalseEventError("only a new model is preprocessed, surveyed and scaled")
        if isinstance(finding, Surveyed | Scaled | StrideShortened) and type(finding) in self._seen:
            raise FalseEventError("the action has established this once already")
        self._seen.add(type(finding))

    def _check_ending(self, outcome: Outcome) -> None:
        if isinstance(outcome, _endings(self._request)):
            return
        if isinstance(outcome, Infeasible | Unbounded):
            raise FalseEventError(f"this action cannot leave the model {outcome.tag}")
        if isinstance(outcome, AlreadyBest):
            raise FalseEventError("no objective was to be improved")
        raise FalseEventError("the outcome does not belong to its action")

    def _claims(self, event: Finding | Outcome) -> Iterator[Claim]:
        if isinstance(event, Reduction):
            return  # no claim leans on one, and `check_trace` holds each against the rows
        match event:
            case Measured(resolutions):
                if [name for name, step in resolutions if step == power_below(step)] != self._unmeasured:
                    raise FalseEventError("a default resolution is a power of ten, for each objective that lacks one")
            case Surveyed(payoff):
                if self._state.problem.reduced.unmeasured:
                    raise FalseEventError("an objective that needs a resolution has none")
                yield from self._payoff(payoff)
            case Scaled(factors):
                self._check_scale(factors)
            case Ready():
                self._check_scale(self._state.problem.scale)
            case StrideShortened(target):
                yield self._stride(target)
            case OwnPlanFound(own):
                yield self._own_plan(own)
            case Proved(solution, proof):
                statement = "no plan is nearer to the reference than this one, or wins a tie with it"
                subproblem = self._answered(solution)
                yield Claim(
                    "best", "answer", statement, self._state.problem, subproblem, proof == "exact", solution.plan
                )
            case Beaten(solution, better):
                self._answered(solution)
                check_dominates(self._state.problem, better, solution.plan)
            case Replied(reply, proof):
                yield from self._reply(reply, proof)
            case Stopped(_, best, found, gap):
                if gap is not None and (best is None or gap < 0):
                    raise FalseEventError("a gap belongs to a plan, and is never negative")
                if best is not None:
                    self._answered(best)
                if found is not None:
                    yield from self._reply(found, "none")
            case AlreadyBest():
                direction = self._direction()
                yield self._unbeaten("already-best", direction.start[direction.objective])
            case Infeasible():
                yield from self._conflict(event.conflict)
                yield from self._nearest(event)
            case Unbounded(name):
                objective = self._state.model.objectives[self._state.model.objective_named(name)]
                total = Linear.combine([(objective.sign, objective.expression)])
                subproblem = Subproblem("nearest", (0,), (None,), self._in_force(), total)
                yield self._claim("endless", "unbounded", f"{name} can be made better without end", subproblem)
            case _:
                assert_never(event)

    def _reply(self, reply: Reply, proof: Proof) -> list[Claim]:
        question = self._request
        if not isinstance(question, Question) or type(reply) is not type(empty_reply(question, self._state.model)):
            raise FalseEventError("the reply is not to this question")
        return reply_claims(self._state, question, reply, proof)

    def _counting_bounds(self, event: Finding | Outcome) -> Iterator[Claim]:
        """Changes are counted within bounds that the model may only imply. The action that needs them claims them."""
        request, problem = self._request, self._state.problem
        counts = isinstance(request, Require) and request.requirement.condition.counts_changes
        if (counts or revises_model(request)) and (makes_step(event) or isinstance(event, Infeasible)):
            yield from bound_claims(problem, changed(problem, requirements=()), self._exact)

    def _claim(self, kind: Kind, name: str, statement: str, subproblem: Subproblem) -> Claim:
        return Claim(kind, name, statement, self._state.problem, subproblem, self._exact)

    def _in_force(self) -> tuple[int, ...]:
        return tuple(requirement.step for requirement in self._state.problem.requirements)

    def _payoff(self, payoff: Payoff) -> Iterator[Claim]:
        problem, size = self._state.problem, len(payoff.rows)
        for p, (name, plan, row) in enumerate(zip(problem.model.objective_at, payoff.plans, payoff.rows, strict=True)):
            check_plan(problem, plan, row, self._in_force())
            if payoff.proof == "none":
                continue
            reference = tuple(0 if i == p else None for i in range(size))
            subproblem = Subproblem("payoff", reference, (None,) * size, self._in_force())
            statement = f"the payoff table has the plan that is best in {name}, then in the others in order"
            yield Claim("best", f"payoff-{p + 1}", statement, problem, subproblem, payoff.proof == "exact", plan)

    def _check_scale(self, factors: Point) -> None:
        problem, request = self._state.problem, self._request
        if isinstance(request, Open):
            by_rule = {"auto": auto_scale(problem.spans), "none": (1,) * len(problem.scale)}
            due = by_rule.get(request.rule, request.factors)
        elif Scaled in self._seen and factors is problem.scale:
            return  # checked when it was set
        else:
            due = extended_scale(problem, [old is None for old in self._old_reference()])
        if factors != due:
            raise FalseEventError(f"the scale is {listing(factors)}, where its rule gives {listing(due)}")

    def _old_reference(self) -> list[Number | None]:
        """Return each objective's reference before the model was revised, or None for a new objective."""
        assert self._before is not None
        old = dict(zip(self._before.model.objective_at, self._before.reference, strict=True))
        return [old.get(name) for name in self._state.model.objective_at]

    def _direction(self) -> Direction:
        if self._state.direction is None:
            raise FalseEventError("no objective was to be improved")
        return self._state.direction

    def _stride(self, target: Number) -> Claim:
        direction = self._direction()
        p, level = direction.objective, target * self._state.problem.scaling.factors[direction.objective]
        if level.denominator != 1 or not within(direction.start[p] + 1, level, direction.targets[p]):
            raise FalseEventError(f"{spell(target)} does not lie between the current value and the stride asked for")
        return self._unbeaten("stride", level.numerator)

    def _unbeaten(self, name: str, level: int) -> Claim:
        direction, problem = self._direction(), self._state.problem
        p = direction.objective
        floors = tuple(level + 1 if i == p else held for i, held in enumerate(direction.targets))
        reference = tuple(level + 1 if i == p else None for i in range(len(floors)))
        among = " that keeps the held objectives" if len(floors) - floors.count(None) > 1 else ""
        value = spell(problem.scaling.values((level,) * len(floors))[p])
        statement = f"no plan{among} is better in {problem.model.objectives[p].name} than {value}"
        return self._claim("none", name, statement, Subproblem("stride", reference, floors))

    def _next_wish(self) -> Wish:
        """Return the first wish of a compromise that has no own plan yet."""
        wishes = self._request.wishes if isinstance(self._request, Compromise) else ()
        if len(wishes) <= len(self._state.own_plans):
            raise FalseEventError("no member's own best plan is wanted here")
        return wishes[len(self._state.own_plans)]

    def _own_plan(self, own: OwnPlan) -> Claim:
        problem, name = self._state.problem, f"wish-{len(self._state.own_plans) + 1}"
        if own.wish != self._next_wish():
            raise FalseEventError("the own best plan is for another wish than the next member's")
        check_plan(problem, own.plan)
        statement = f"no plan is nearer to the wish of {own.wish.member} than their own best, or wins a tie with it"
        return Claim("best", name, statement, problem, own.wish.subproblem(problem), own.proof == "exact", own.plan)

    def _answered(self, solution: Solution) -> Subproblem:
        """Return the subproblem that the action posed, after checking that the solution is feasible for it."""
        problem = self._state.problem
        check_plan(problem, solution.plan, solution.values)
        if isinstance(self._request, Take) and solution.plan != self._request.plan:
            raise FalseEventError("the plan is not the one that was taken")
        reference, z = self._reference(), problem.scaling.coordinates(solution.values)
        if revises_model(self._request):
            self._check_scale(problem.scale)
        if direction := self._state.direction:
            if not all(within(target, value, None) for target, value in zip(direction.targets, z, strict=True)):
                raise FalseEventError("the plan does not improve, or does not hold, what it was asked to")
            reference = problem.scaling.values(direction.reference_for(z))
        _check_reference(solution.reference, reference)
        return self._subproblem()

    def _reference(self) -> Point:
        """Return the reference that the action aims at, or that `improve` starts from."""
        if isinstance(self._request, Compromise):
            if not self._state.own_plans or len(self._state.own_plans) < len(self._request.wishes):
                raise FalseEventError("a compromise needs every member's own best plan first")
            return joint_reference(self._state.problem, self._state.own_plans)
        if not revises_model(self._request):
            return self._state.reference
        problem = self._state.problem
        pairs = zip(self._old_reference(), problem.payoff.ideal, strict=True)
        return problem.scaling.rounded(tuple(best if old is None else old for old, best in pairs))

    def _subproblem(self) -> Subproblem:
        if direction := self._state.direction:
            return direction.subproblem
        reference = self._state.problem.scaling.coordinates(self._reference())
        return Subproblem("answer", reference, (None,) * len(reference))

    def _conflict(self, conflict: tuple[int, ...]) -> Iterator[Claim]:
        required = isinstance(self._request, Require)
        earlier = self._in_force()[:-1] if required else self._in_force()
        if conflict != tuple(step for step in earlier if step in conflict):
            raise FalseEventError("the conflict names a requirement that is not in force")
        waived = tuple(step for step in earlier if step not in conflict)
        what = "the new requirement" if required else "the model"
        others = f" together with what was required at {listing(conflict)}" if conflict else ""
        subproblem = any_plan(waived)
        yield self._claim("none", "conflict", f"no plan meets {what}{others}", subproblem)
        for step in conflict:
            statement = f"the conflict goes away without the requirement from step {step}"
            subproblem = any_plan((*waived, step))
            yield self._claim("some", f"conflict-needs-{step}", statement, subproblem)

    def _nearest(self, refusal: Infeasible) -> Iterator[Claim]:
        assert self._before is not None and not isinstance(self._request, Open | Continue)
        request, before, nearest = self._request, self._before.problem, refusal.nearest
        before = before.without(request.replaces) if isinstance(request, Require) else before
        asked = inequality_of(request, before.model)
        # Format 1 gave a refused `limit` no nearest value.
        if (asked is None) != (nearest is None) and (asked is None or isinstance(request, Require)):
            raise FalseEventError("a nearest value belongs to every inequality that cannot be met, and to nothing else")
        if asked is None or nearest is None:
            if refusal.nearest_depends_on is not None:
                raise FalseEventError("there is no nearest value to depend on a requirement")
            return
        problem, search = nearest_search(before, request, asked)
        best = ratio(nearest - search.offset, search.weight)
        if (level := search.level(best)).denominator != 1:
            raise FalseEventError(f"no whole-number plan gives the value {spell(nearest)}")
        nearer, met = (search.subproblem(search.resolution(best), level.numerator + more) for more in (1, 0))
        what = "requirement" if isinstance(request, Require) else "limit"
        statement = f"no plan comes nearer to the {what} than {spell(nearest)}"
        yield Claim("none", "nearest", statement, problem, nearer, self._exact)
        yield Claim("some", "nearest-is-met", f"some plan reaches {spell(nearest)}", problem, met, self._exact)
        if refusal.nearest_depends_on is not None:
            yield from self._dependence(before.supposing(search.closer(asked, best)), refusal.nearest_depends_on)

    def _dependence(self, closer: Problem, depends_on: tuple[int, ...]) -> Iterator[Claim]:
        """Claim that just these requirements forbid the last one, which asks for more than the nearest value."""
        earlier = [requirement.step for requirement in closer.requirements[:-1]]
        if depends_on != tuple(step for step in earlier if step in depends_on):
            raise FalseEventError("the nearest value depends on a requirement that is not in force")
        if waived := tuple(step for step in earlier if step not in depends_on):
            statement = f"no plan comes nearer without what was required at {listing(waived)}"
            yield Claim("none", "nearest-stays", statement, closer, any_plan(waived), self._exact)
        for step in depends_on:
            statement = f"some plan comes nearer without the requirement from step {step}"
            yield Claim("some", f"nearest-needs-{step}", statement, closer, any_plan((*waived, step)), self._exact)


def _endings(action: Action) -> tuple[type[Outcome], ...]:
    """List the outcomes in which an action can end. Only one that takes plans away can find that none is left."""
    match request := request_of(action):
        case Open():
            return (Ready,)
        case Aim() | Release() | Rescale() | Compromise():
            return Proved, Stopped
        case Improve() | Continue():
            return Proved, Stopped, AlreadyBest
        case Require():
            return Proved, Stopped, Infeasible
        case Limit() | Revise():
            return Proved, Stopped, Infeasible, Unbounded
        case Resurvey():
            return Proved, Stopped
        case Take():
            return Proved, Beaten, Stopped
        case AskWhy() | AskMisses() | AskCore() | AskAlternatives() | AskStress():
            return Replied, Stopped
        case _:
            assert_never(request)


def _check_reference(reference: Point, due: Point) -> None:
    if reference != due:
        raise FalseEventError(f"the reference is {listing(reference)}, where the action leads to {listing(due)}")
