"""The rules that say whether an action or a mark makes sense where it is given.

`decide` applies them to a new command, and `verify` to a recorded one. The fold never does, so no rule can keep a file
from opening. Since old sessions must also verify, a rule that makes a released command stricter does not belong here:
it goes in `decide` or `decide_mark`, which see new commands only.
"""

from typing import assert_never

from paretrail.engine.errors import CommandError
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
from paretrail.engine.events.marks import (
    BaselineAdded,
    Branched,
    Chose,
    Dropped,
    Kept,
    Mark,
    Moved,
    Noted,
    Signed,
    SpeakerChanged,
    Voted,
    Wished,
)
from paretrail.engine.events.questions import AskAlternatives, AskCore, AskMisses, AskStress, AskWhy, Question
from paretrail.engine.exact import parse
from paretrail.engine.history import History
from paretrail.engine.problem.extension import extension_for
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.requirement import Condition
from paretrail.engine.problem.scale import check_factors
from paretrail.engine.questions.stress import stressed_names
from paretrail.engine.state import State

MAX_ALTERNATIVES = 50
_WHO_SPEAKS = "`as NAME` says who is speaking."


def check_action(state: State | None, action: Action) -> None:
    """Raise CommandError, with what to try instead, unless the action can be taken in this state."""
    if state is None:
        if not isinstance(action, Open):
            raise CommandError("no model is open")
        if action.rule == "given":
            check_factors(action.model, action.factors)
        return
    match request := request_of(action):
        case Open():
            raise CommandError("a model is already open", hint="Use `revise FILE` to go on with another.")
        case Aim(aspirations):
            for name, _ in aspirations:
                state.model.objective_named(name)
        case Improve():
            _check_improve(state, request)
        case Require(requirement, replaces):
            if replaces is not None:
                _check_release(state.problem, replaces)
            _check_condition(state.problem, requirement.condition)
        case Release(step):
            _check_release(state.problem, step)
        case Rescale(rule, factors):
            if rule == "given":
                check_factors(state.model, factors)
        case Compromise():
            _check_compromise(request)
        case Limit():
            check_limit(state.model, request)
        case Revise(model):
            _check_revision(state.problem, model)
        case Resurvey():
            if state.problem.payoff.proof != "none":
                raise CommandError(
                    "the ideal and the ranges are proven already", hint="`continue` proves a stopped step."
                )
        case Take():
            _check_has_plan(state, "leave")
        case AskWhy() | AskMisses() | AskCore() | AskAlternatives() | AskStress():
            _check_question(state, request)
        case Continue():
            if state.proof != "none":
                hint = "`continue` goes on after a time limit or a cancel."
                raise CommandError("no solve was stopped here", hint=hint)
        case _:
            assert_never(request)


def check_mark(history: History, mark: Mark, author: str) -> None:
    """Raise CommandError, with what to try instead, unless the author can make the mark at the position."""
    match mark:
        case Moved(how, step):
            if step != history.destination(mark) or not 0 <= step < len(history.steps):
                raise CommandError(f"{how} does not lead to step {step}")
        case Branched(name):
            _check_name(history, name)
        case Kept(name):
            _check_has_plan(history.here.state, "keep")
            if name and history.kept.get(history.position) != name:
                _check_name(history, name)
        case Dropped():
            if history.position not in history.kept:
                raise CommandError(f"step {history.position} is not on the shortlist", hint="`keep` puts it there.")
        case Chose():
            _check_has_plan(history.here.state, "choose")
        case SpeakerChanged(name):
            if not name.strip():
                raise CommandError("the speaker needs a name", hint="Write it like: as Finance")
        case Wished(aspirations):
            if not aspirations and author not in history.wishes:
                raise CommandError(f"{author} has no wish to withdraw", hint=_WHO_SPEAKS)
        case Voted():
            _check_vote(history, mark, author)
        case Noted() | BaselineAdded() | Signed():
            pass
        case _:
            assert_never(mark)


def check_can_ask(state: State) -> None:
    """Raise CommandError unless there is a plan to ask about."""
    _check_has_plan(state, "ask about")


def _check_question(state: State, question: Question) -> None:
    check_can_ask(state)
    if isinstance(question, AskWhy):
        _check_condition(state.problem, question.condition)
    if isinstance(question, AskCore | AskAlternatives) and question.within < 0:
        raise CommandError("`within` cannot be negative", hint="Say how much worse a plan may be, such as 5%.")
    if isinstance(question, AskAlternatives) and not 1 <= question.count <= MAX_ALTERNATIVES:
        raise CommandError(f"ask for 1 to {MAX_ALTERNATIVES} alternatives, not {question.count}")
    if isinstance(question, AskStress):
        stressed_names(state.model, question)
        if question.percent <= -100:
            raise CommandError("coefficients cannot fall by 100% or more", hint="Try a change such as +10% or -20%.")


def _check_condition(problem: Problem, condition: Condition) -> None:
    condition.check(problem.model)
    if not condition.is_a_row or problem.model.functions:
        problem.supposing(condition).linearised  # noqa: B018 (it raises at a decision that has no bound)


def _check_has_plan(state: State, verb: str) -> None:
    if state.plan is None:
        raise CommandError(f"there is no plan to {verb} yet", hint="Start with `aim ideal`.")


def _check_improve(state: State, improve: Improve) -> None:
    for name in (improve.objective, *improve.holding):
        state.model.objective_named(name)
    _check_has_plan(state, "improve")
    if improve.objective in improve.holding:
        raise CommandError(f"{improve.objective!r} cannot be both improved and held", hint="Hold the others only.")
    if improve.by < 0:
        raise CommandError("a stride cannot be negative", hint="Say how much better, whichever way that is.")


def _check_release(problem: Problem, step: int | None) -> None:
    steps = [requirement.step for requirement in problem.requirements]
    if not steps:
        raise CommandError("no requirement is in force here", hint="Make one with `require`.")
    if step is not None and step not in steps:
        hint = f"Those in force were made at: {', '.join(map(str, steps))}."
        raise CommandError(f"no requirement from step {step} is in force", hint=hint)


def _check_compromise(compromise: Compromise) -> None:
    if len(wishes := compromise.wishes) < 2:
        so_far = f"only {wishes[0].member} has made one" if wishes else "nobody has made one"
        hint = "Each member says `as NAME`, and then `wish` for the current plan, or `wish` with values as for `aim`."
        raise CommandError(f"a compromise needs the wishes of at least two members, and {so_far}", hint=hint)


def _check_vote(history: History, voted: Voted, author: str) -> None:
    _check_has_plan(history.here.state, "vote on")
    if voted.vote == "none" and author not in history.votes.get(history.position, ()):
        raise CommandError(f"{author} has no vote on step {history.position} to withdraw", hint=_WHO_SPEAKS)
    if voted.vote == "against" and not voted.reason.strip():
        raise CommandError("a vote against needs a reason", hint="Write it like: vote against It costs too many jobs")


def check_limit(model: Model, limit: Limit) -> None:
    """Raise CommandError unless the model has such a limit to change."""
    old = model.constraints[model.constraint_named(limit.constraint)]
    if old.lower == old.upper or limit.relation == "=":
        return
    side, value = ("upper", old.upper) if limit.relation == "<=" else ("lower", old.lower)
    if value is None:
        hint = "Turn the sign round, or add a limit on this side with `require`."
        raise CommandError(f"{limit.constraint!r} has no {side} limit to change", hint=hint)


def _check_revision(problem: Problem, model: Model) -> None:
    for requirement in problem.requirements:
        try:
            requirement.condition.check(model)
            extension_for(model, (requirement.condition,))
        except CommandError as error:
            cause = f"the requirement from step {requirement.step} would lose its meaning: {error.cause}"
            raise CommandError(cause, hint=f"Try `release {requirement.step}` first.") from None


def _check_name(history: History, name: str) -> None:
    if not name.strip() or _is_number(name):
        raise CommandError(f"{name!r} cannot be a name: `goto` would take it for a step", hint="Add a word to it.")
    if (step := history.named(name)) is not None:
        raise CommandError(f"{name!r} already names step {step}", hint="Choose another name.")


def _is_number(text: str) -> bool:
    try:
        parse(text.strip())
    except ValueError:
        return text.strip().isdecimal()
    return True
