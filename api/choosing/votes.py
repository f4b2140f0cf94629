"""The votes on a step, their tally and the dissents. A vote is a record, and never chooses."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from paretrail.engine.history import History


class Vote(NamedTuple):
    """A member's standing vote on one step."""

    name: str
    vote: Literal["for", "against"]
    reason: str
    """It may be empty in a vote for the plan."""


def votes_on(history: History, step: int) -> tuple[Vote, ...]:
    cast = list(history.votes.get(step, {}).items())
    return tuple(Vote(name, "for" if each.vote == "for" else "against", each.reason) for name, each in cast)


def dissents(votes: Sequence[Vote]) -> list[Vote]:
    return [vote for vote in votes if vote.vote == "against"]


def tally(votes: Sequence[Vote]) -> str:
    """Count votes in words, such as "3 for, 1 against"."""
    against = len(dissents(votes))
    return f"{len(votes) - against} for, {against} against" if votes else "no votes"


def vote_words(vote: Vote, plan: str = "") -> str:
    """Tell a vote in a sentence, which may name the plan. It holds users' text."""
    stance = f"{vote.name} is {vote.vote} {plan or 'it'}"
    return f"{stance}: “{vote.reason}”" if vote.reason else f"{stance}."
