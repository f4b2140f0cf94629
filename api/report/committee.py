"""What a report says of several people: their wishes, regrets, votes and signatures."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from paretrail.api.audit.signatures import Signature
from paretrail.api.choosing.committee import OTHER_RULES, committee_on, find_own_plans, plans_in_view
from paretrail.api.choosing.compare import of_step
from paretrail.api.choosing.members import REGRET, Member, percentage, worst_off_words
from paretrail.api.choosing.votes import tally, vote_words
from paretrail.api.report.blocks import Block, Cell, Heading, Items, Paragraph, Table
from paretrail.api.solving.driver import Driver
from paretrail.api.text.wording import counted
from paretrail.api.views.story import change_words, spelled
from paretrail.engine.history import History, Step
from paretrail.engine.problem.model import Model


def committee_blocks(driver: Driver, step: Step, signatures: Sequence[Signature]) -> Iterator[Block]:
    """Give the section on the committee, under a step's rules. A session of one person has none."""
    history = driver.store.history
    yield from _votes(history)
    if history.wishes and step.state.plan is not None:
        find_own_plans(driver, step)
        yield from _regrets(history, step)
    if signatures:
        yield Heading("Signatures")
        yield Items([f"{each} {_later(each)}" for each in signatures])


def _votes(history: History) -> Iterator[Block]:
    plans = [of_step(history, history.steps[number]) for number in sorted(history.votes) if history.votes[number]]
    if plans:
        yield Heading("Votes")
        yield Paragraph("A vote is a record, and never chooses by itself.", "quiet")
    for plan in plans:
        yield Paragraph(f"On {plan.title}: {tally(plan.votes)}.")
        yield Items([vote_words(vote) for vote in plan.votes], "small")


def _regrets(history: History, step: Step) -> Iterator[Block]:
    model, plans = step.state.model, plans_in_view(history, step)
    view = committee_on(history, step, plans)
    yield Heading("Wishes")
    rows = [[Cell(m.name), Cell(_point(model, m.wish), tone="small"), _own_best(model, m)] for m in view.members[0]]
    yield Table(["Member", "Wish", "Their own best plan"], rows)
    yield Paragraph(
        f"Own best plans are under the model, scale and requirements of step {step.number}. {REGRET}", "quiet"
    )
    for plan, members, same in zip(plans, view.members, view.same_rules, strict=True):
        yield Heading(f"What each gives up in {plan.title}")
        yield Paragraph(worst_off_words(members) if same else f"{worst_off_words(members)} {OTHER_RULES}")
        rows = [[Cell(member.name), Cell(percentage(member)), _losses(model, member)] for member in members]
        yield Table(["Member", "Regret", "Against their own best plan"], rows, range(1, 2))


def _own_best(model: Model, member: Member) -> Cell:
    if member.best is None:
        return Cell("not found in time", tone="small")
    return Cell(_point(model, member.best) + ("" if member.proof == "exact" else " (by HiGHS)"), tone="small")


def _losses(model: Model, member: Member) -> Cell:
    if member.gives_up is None:
        return Cell("n/a", tone="small")
    pairs = zip(model.objective_at, member.gives_up, strict=True)
    words = [f"{name} {change_words(-Fraction(loss), 1)}" for name, loss in pairs if loss]
    return Cell(", ".join(words) or "the same values", tone="small")


def _point(model: Model, point: Sequence[Decimal]) -> str:
    return spelled(model, tuple(map(Fraction, point)))


def _later(signature: Signature) -> str:
    return (
        f"It does not cover the {counted(len(signature.after), 'later move')}."
        if signature.after
        else "It covers every move."
    )
