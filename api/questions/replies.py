"""From a logged question to its typed reply."""

from paretrail.api.questions.alternatives import Alternatives
from paretrail.api.questions.core import Core
from paretrail.api.questions.stress import Stress
from paretrail.api.questions.why import NearMisses, Why
from paretrail.engine.events.outcomes import Outcome, Replied, Stopped
from paretrail.engine.events.questions import (
    AlternativesReply,
    AskAlternatives,
    AskCore,
    AskMisses,
    AskStress,
    AskWhy,
    CoreReply,
    MissesReply,
    Question,
    StressReply,
    WhyReply,
    empty_reply,
)
from paretrail.engine.history import History, Turn
from paretrail.engine.problem.scale import Proof
from paretrail.engine.state import State

TypedReply = Why | NearMisses | Core | Alternatives | Stress


def typed_reply(state: State, question: object, outcome: Outcome | None) -> TypedReply | None:
    """Return what a question found in this state, or None if it is no question or has no outcome."""
    if not isinstance(question, Question) or not isinstance(outcome, Replied | Stopped):
        return None
    proof: Proof = outcome.proof if isinstance(outcome, Replied) else "none"
    match question, outcome.reply or empty_reply(question, state.model):
        case AskWhy(condition, decision), WhyReply(plan, obstacles):
            return Why(state, plan, proof, condition, decision or None, obstacles)
        case AskMisses(), MissesReply() as misses:
            return NearMisses(state, misses, proof)
        case AskCore(within), CoreReply() as core:
            return Core(state, core, within, proof)
        case AskAlternatives() as asked, AlternativesReply() as alternatives:
            return Alternatives(state, alternatives, asked, proof)
        case AskStress() as stress, StressReply(plan):
            return Stress(state, plan, proof, stress)
    raise AssertionError("the history holds no reply of another kind than its question")


def reply_in(history: History, turn: Turn | None) -> TypedReply | None:
    return None if turn is None else typed_reply(history.steps[turn.after].state, turn.request, turn.outcome)
