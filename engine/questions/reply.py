"""Answers any question."""

from typing import assert_never

from paretrail.engine.events.questions import AskAlternatives, AskCore, AskMisses, AskStress, AskWhy, Question, Reply
from paretrail.engine.questions.alternatives import alternatives
from paretrail.engine.questions.core import core
from paretrail.engine.questions.inquiry import Asking, Inquiry, acceptable_floors
from paretrail.engine.questions.stress import stress
from paretrail.engine.questions.why import near_misses, why


def reply_to(question: Question, inquiry: Inquiry) -> Asking[Reply]:
    match question:
        case AskWhy(condition):
            return why(inquiry, condition)
        case AskMisses():
            return near_misses(inquiry)
        case AskCore(within):
            return core(inquiry, acceptable_floors(inquiry.state, within))
        case AskAlternatives(count, within):
            return alternatives(inquiry, count, acceptable_floors(inquiry.state, within))
        case AskStress():
            return stress(inquiry, question)
        case _:
            assert_never(question)
