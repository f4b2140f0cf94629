"""What the reply to a question asserts, as claims on variations of the step's problem.

The claims follow from the reply alone, and not from the searches that found it. Of a reply that was stopped, only the
plans are checked.
"""

from collections.abc import Iterator
from operator import ge
from typing import assert_never

from attrs import astuple
from attrs import evolve as changed

from paretrail.engine.events.questions import (
    AlternativesReply,
    AskAlternatives,
    AskCore,
    AskMisses,
    AskStress,
    AskWhy,
    CoreReply,
    MissesReply,
    Obstacles,
    Question,
    Reply,
    StressReply,
    WhyReply,
)
from paretrail.engine.exact import Number, spell
from paretrail.engine.generators import drain
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.requirement import Condition, Term
from paretrail.engine.problem.scale import Proof
from paretrail.engine.proofs.claim import Claim, FalseEventError, Kind, check_plan
from paretrail.engine.questions.alternatives import least_changes, unlike, within_bounds
from paretrail.engine.questions.core import Side, levels_reached, side_of
from paretrail.engine.questions.inquiry import (
    ANY_PLAN,
    acceptable_floors,
    aimed_at,
    any_acceptable,
    as_conditions,
    nearest,
    presolved,
)
from paretrail.engine.questions.obstacles import restricted_to
from paretrail.engine.questions.stress import stressed
from paretrail.engine.questions.why import brought_in, left_out
from paretrail.engine.state import State


def reply_claims(state: State, question: Question, reply: Reply, proof: Proof) -> list[Claim]:
    """Return the claims of a reply of the question's own kind. Raises FalseEventError if arithmetic refutes it."""
    claims = list(_ReplyClaims(state, proof).of(question, reply))
    return [] if proof == "none" else claims


def bound_claims(counting: Problem, grounds: Problem, exact: bool, among: str = "") -> Iterator[Claim]:
    """Claim that the plans of `grounds` keep to the bounds within which another problem counts changes."""
    for j, bounds in counting.counting_bounds.items():
        variable = counting.model.variables[j]
        for side in (Side(j, -1), Side(j, 1)):
            if (level := side.level_of(*bounds)) is not None and level != side.level_of(variable.lower, variable.upper):
                statement = f"no {among}plan has {_beyond(variable.name, side, level)}"
                yield Claim("none", f"bound-{j + 1}-{side.name}", statement, grounds, side.subproblem(level + 1), exact)


def check_dominates(problem: Problem, better: Plan, plan: Plan) -> None:
    check_plan(problem, better)
    theirs, ours = problem.space.at(better), problem.space.at(plan)
    if theirs == ours or not all(map(ge, theirs, ours)):
        raise FalseEventError("the plan that is said to be better does not dominate the other")


class _ReplyClaims:
    def __init__(self, state: State, proof: Proof) -> None:
        assert state.plan is not None
        self._state, self._problem, self._plan = state, state.problem, state.plan
        self._exact, self._complete = proof == "exact", proof != "none"

    def of(self, question: Question, reply: Reply) -> Iterator[Claim]:
        match question:
            case AskWhy(condition):
                assert isinstance(reply, WhyReply)
                return self._why(condition, reply)
            case AskMisses():
                assert isinstance(reply, MissesReply)
                return self._misses(reply)
            case AskCore(within):
                assert isinstance(reply, CoreReply)
                return self._core(within, reply)
            case AskAlternatives(count, within):
                assert isinstance(reply, AlternativesReply)
                return self._alternatives(count, within, reply)
            case AskStress():
                assert isinstance(reply, StressReply)
                return self._stress(question, reply)
            case _:
                assert_never(question)

    def _claim(self, kind: Kind, name: str, statement: str, problem: Problem, subproblem: Subproblem) -> Claim:
        return Claim(kind, name, statement, problem, subproblem, self._exact)

    def _nearest(self, name: str, among: str, problem: Problem, plan: Plan | None, subproblem: Subproblem) -> Claim:
        """Claim that a plan is a subproblem's answer, or with None that it has no plan."""
        if plan is None:
            return self._claim("none", name, f"there is no plan {among}", problem, subproblem)
        check_plan(problem, plan)
        statement = f"no plan {among} is nearer to the reference than this one, or wins a tie with it"
        return Claim("best", name, statement, problem, subproblem, self._exact, plan, among)

    def _why(self, condition: Condition, reply: WhyReply) -> Iterator[Claim]:
        problem, among = self._problem.supposing(condition), f"with {spell_condition(condition)}"
        if reply.plan is not None:
            if condition.counts_changes:
                yield from bound_claims(problem, changed(problem, requirements=()), self._exact)
            yield self._nearest("why", among, problem, reply.plan, nearest(problem, self._state))
        elif reply.obstacles is None and self._complete:
            raise FalseEventError("the reply has neither a plan nor what forbids one")
        elif reply.obstacles is not None and self._complete:
            yield from self._obstacles(problem, reply.obstacles, among)

    def _obstacles(self, problem: Problem, obstacles: Obstacles, among: str) -> Iterator[Claim]:
        if any(list(part) != sorted(set(part)) for part in astuple(obstacles)):
            raise FalseEventError("the obstacles are not listed once each, in order")
        if (named := drain(restricted_to(problem, obstacles))) is None:
            raise FalseEventError("the obstacles leave out a constraint whose bounds the others need")
        yield from bound_claims(named, changed(named, requirements=()), self._exact)
        statement = f"no plan {among} meets the constraints and requirements that are named"
        yield self._claim("none", "why", statement, named, ANY_PLAN)
        model = problem.model
        names = [
            *(model.constraints[i].name for i in obstacles.constraints),
            *(model.rules[k].name for k in obstacles.rules),
        ]
        names += (f"the requirement from step {step}" for step in obstacles.steps)
        for k, (name, one) in enumerate(zip(names, obstacles.singly(), strict=True), 1):
            if (rest := drain(restricted_to(problem, obstacles.without(one)))) is not None:
                statement = f"those named allow a plan {among} once {name} is left out"
                yield self._claim("some", f"why-needs-{k}", statement, rest, ANY_PLAN)

    def _misses(self, reply: MissesReply) -> Iterator[Claim]:
        model, listed = self._problem.model, [miss.variable for miss in reply.misses]
        if listed != left_out(model, self._plan)[: None if self._complete else len(listed)]:
            raise FalseEventError("the near misses are not the decisions that the plan leaves out")
        for miss in reply.misses:
            condition = brought_in(model.variables[miss.variable].name)
            problem, among = self._problem.supposing(condition), f"with {spell_condition(condition)}"
            yield self._nearest(f"miss-{miss.variable + 1}", among, problem, miss.plan, nearest(problem, self._state))

    def _acceptable(self, within: Number) -> Problem:
        return self._problem.supposing(*as_conditions(self._problem, acceptable_floors(self._state, within)))

    def _core(self, within: Number, reply: CoreReply) -> Iterator[Claim]:
        model, acceptable, near = self._problem.model, self._acceptable(within), f"within {spell(within)}%"
        if self._complete and reply.unsettled:
            raise FalseEventError("a finished core leaves no decision unsettled")
        for plan in reply.plans:
            check_plan(acceptable, plan)
        endless, at_a_bound, floor = set(map(side_of, reply.endless)), list[Term](), 1
        for side, level in levels_reached(model, [self._plan, *reply.plans]).items():
            variable = model.variables[side.variable]
            name, bounds = f"core-{side.variable + 1}-{side.name}", (variable.lower, variable.upper)
            if side in endless:
                statement = f"{variable.name} has no {side.name} limit among the plans {near}"
                yield self._claim("endless", name, statement, acceptable, side.subproblem(None))
            elif level == side.level_of(*bounds):
                continue
            elif -level == side.opposite.level_of(*bounds):
                at_a_bound.append(Term(side.way, "variable", variable.name))
                floor += level
            else:
                statement = f"no plan {near} has {_beyond(variable.name, side, level)}"
                yield self._claim("none", name, statement, acceptable, side.subproblem(level + 1))
        # No term can fall below its bound, so their sum rises just if one of them does.
        if at_a_bound:
            moved = self._problem.supposing(Condition(tuple(at_a_bound), ">=", floor))
            statement = f"no plan {near} moves a decision that the core has at one of its bounds"
            yield self._claim("none", "core", statement, moved, any_acceptable(acceptable_floors(self._state, within)))

    def _alternatives(self, count: int, within: Number, reply: AlternativesReply) -> Iterator[Claim]:
        if len(reply.alternatives) > count:
            raise FalseEventError("there are more alternatives than were asked for")
        acceptable, floors = self._acceptable(within), acceptable_floors(self._state, within)
        problem, shown, near = within_bounds(self._problem, reply.bounds), [self._plan], f"within {spell(within)}%"
        if self._complete:
            yield from bound_claims(unlike(problem, shown, 1), acceptable, self._exact, "acceptable ")
        for k, alternative in enumerate(reply.alternatives, 1):
            name, plan = f"alternative-{k}", alternative.plan
            check_plan(acceptable, plan)
            if not (most := least_changes(problem.model, plan, shown)):
                raise FalseEventError("an alternative has the same decisions as a plan before it")
            among = f"{near} and with {most} or more changes from each before it"
            apart, further = unlike(problem, shown, most), unlike(problem, shown, most + 1)
            yield self._nearest(name, among, apart, plan, nearest(apart, self._state, floors))
            statement = f"no plan {near} has more than {most} changes from each before it"
            yield self._claim("none", f"{name}-changes", statement, further, any_acceptable(floors))
            if alternative.better is None:
                statement, own = f"no plan dominates alternative {k}", aimed_at(self._problem.space.at(plan))
                yield Claim("best", f"{name}-standing", statement, self._problem, own, self._exact, plan)
            else:
                check_dominates(self._problem, alternative.better, plan)
            shown.append(plan)
        if len(reply.alternatives) < count:
            statement = f"no plan {near} has other decisions than those listed"
            yield self._claim("none", "alternatives", statement, unlike(problem, shown, 1), any_acceptable(floors))

    def _stress(self, question: AskStress, reply: StressReply) -> Iterator[Claim]:
        problem = drain(presolved(stressed(self._problem, question)))
        yield from bound_claims(problem, changed(problem, requirements=()), self._exact)
        yield self._nearest("stress", "in the stressed model", problem, reply.plan, nearest(problem, self._state))


def _beyond(name: str, side: Side, level: int) -> str:
    return f"{name} {'above' if side.way > 0 else 'below'} {side.way * level}"
