"""The paper for a board: what is recommended, what it takes, and what else was weighed, in no word of the method."""

from collections.abc import Iterator, Sequence

from paretrail.api.audit.signatures import Signature
from paretrail.api.choosing.compare import Candidate, of_step
from paretrail.api.choosing.plan import decisions
from paretrail.api.choosing.votes import dissents, tally
from paretrail.api.questions.other_plan import value_changes
from paretrail.api.questions.replies import reply_in, typed_reply
from paretrail.api.questions.why import NearMisses
from paretrail.api.report.blocks import Block, Cell, Items, Paragraph, Quote, Section, Table
from paretrail.api.report.plan_tables import budget_tables, decision_tables, group_tables, known_as
from paretrail.api.report.rivals import named_rivals, reservations
from paretrail.api.solving.driver import Driver
from paretrail.api.text.numbers import decimals_for, even
from paretrail.api.text.wording import capped, counted, listed
from paretrail.api.views.outcomes import moment
from paretrail.engine.events.marks import Chose, Moved, Noted, Voted
from paretrail.engine.events.outcomes import Outcome
from paretrail.engine.events.questions import AskMisses
from paretrail.engine.exact import Number, magnitude
from paretrail.engine.history import History, Step
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Objective

ROWS_IN_BRIEF, ROWS_IN_FULL = 30, 300
_MOST_RIVALS, _MOST_MISSES, _MOST_NAMED, _MOST_VOICES = 5, 4, 3, 8
_STANDINGS = {
    "exact": "It is proven that no plan within the limits does better on one goal without doing worse on another.",
    "numerical": "No plan was found that does better on one goal and no worse on the rest, but that is not proven.",
    "none": "It keeps to every limit, but the search was stopped early, so a better plan may exist.",
    "beaten": "It keeps to every limit. Another plan is as good on every goal and better on some.",
}


def reported_step(history: History) -> Step:
    """A report is on the last choice, or else on the step at which the session stands."""
    return history.steps[history.choice.after] if history.choice else history.here


def moves_after_choice(history: History) -> int:
    """Count the moves that weighed something new. Looking back, noting, voting and signing do not."""
    later = history.turns[history.turns.index(history.choice) + 1 :] if history.choice else []
    return sum(not turn.is_formality and not isinstance(turn.event, Moved | Noted | Voted) for turn in later)


class Brief:
    def __init__(self, driver: Driver, most: int) -> None:
        """`most` is the number of decisions that are listed one by one."""
        self._driver, self._history, self._most = driver, driver.store.history, most
        self._step = reported_step(self._history)
        self._state, self._model = self._step.state, self._step.state.model
        self._decimals = [decimals_for([*o.expression.coefficients[:200], step or 0]) for o, step in self._goals()]

    def _goals(self) -> Iterator[tuple[Objective, Number | None]]:
        return zip(self._model.objectives, self._state.problem.resolutions, strict=True)

    def sections(self, signatures: Sequence[Signature]) -> list[Section]:
        title, receipt = "Recommendation" if self._history.choice else "Where it stands", self._receipt()
        if self._state.plan is None:
            return [
                Section(title, [Paragraph("No plan has been chosen yet.")], "brief"),
                Section("Receipt", [*receipt], "brief"),
            ]
        plan = of_step(self._history, self._step)
        in_order = sorted(decisions(self._history, self._step), key=lambda each: self._place(each.variable.name))
        parts = {
            title: self._recommendation(plan),
            "The plan": decision_tables(self._state, in_order, self._most),
            "Budgets and limits": budget_tables(self._state),
            "Totals by group": group_tables(self._model, in_order),
            "Other plans that were weighed": self._alternatives(plan),
            "Near misses": self._near_misses(plan),
            "Votes and signatures": self._voices(plan, signatures),
            "Receipt": receipt,
        }
        return [Section(title, blocks, "brief") for title, part in parts.items() if (blocks := list(part))]

    def _place(self, name: str) -> tuple[bool, int]:
        """A list that is cut short should keep the sites and machines, not the flows."""
        j = self._model.variable_at[name]
        return j in self._model.continuous, j

    def _recommendation(self, plan: Candidate) -> Iterator[Block]:
        state, choice = self._state, self._history.choice
        if choice and isinstance(choice.event, Chose):
            when = moment(choice.stamp)
            yield Quote(choice.event.reason, f"{choice.stamp.author}, {when.day} {when:%B %Y}")
        else:
            yield Paragraph("No plan has been chosen yet. This is the one that was last looked at.")
        name = self._history.kept.get(self._step.number)
        standing = _STANDINGS["beaten" if state.beaten_by else state.proof or "none"]
        yield Paragraph(f"The plan is “{name}”. {standing}" if name else standing.replace("It keeps", "The plan keeps"))
        goals = zip(
            self._model.objectives, plan.values.values(), state.problem.payoff.ideal, self._decimals, strict=True
        )
        rows = [
            [
                Cell(o.name, f"{'more' if o.sense == 'max' else 'less'} is better"),
                Cell(even(value, n), tone="own"),
                Cell(even(best, n)),
            ]
            for o, value, best, n in goals
        ]
        best = "Best seen" if state.problem.payoff.proof == "none" else "Best possible"
        yield Table(["Goal", "This plan", f"{best}, for that goal alone"], rows, range(1, 3), "goals")
        if in_force := [spell_condition(r.condition) for r in state.problem.requirements]:
            yield Paragraph(f"It meets what was required: {listed(capped(in_force, 2 * _MOST_NAMED))}.")
        if later := moves_after_choice(self._history):
            yield Paragraph(f"The session went on after this choice, for {counted(later, 'move')}.", "warning")

    def _alternatives(self, plan: Candidate) -> Iterator[Block]:
        rivals, rows = named_rivals(self._history, self._step), []
        for rival in rivals[:_MOST_RIVALS]:
            name = f"Plan {rival.step.number}" if rival.step and rival.name == rival.title else rival.name
            changes = [rival.values.get(goal, own) - own for goal, own in plan.values.items()]
            notes = "; ".join(reservations(rival, self._step))
            rows.append([Cell(name, notes), *self._trade(changes), Cell(self._swaps(rival, plan), tone="small")])
        if rows:
            yield Table(["Plan", "It gains", "It gives up", "How it differs"], rows, tone="weighed")
        if rivals[_MOST_RIVALS:]:
            yield Paragraph(f"The full report has {len(rivals) - _MOST_RIVALS:,} more.", "quiet")

    def _trade(self, changes: Sequence[Number]) -> list[Cell]:
        """Say what some changes in the goals gain, and what they give up."""
        moved = list(zip(self._model.objectives, changes, self._decimals, strict=True))
        sides = (
            [
                f"{o.name} {'+' if by > 0 else '−'}{even(magnitude(by), n)}"
                for o, by, n in moved
                if way * o.sign * by > 0
            ]
            for way in (1, -1)
        )
        tones = zip(sides, ("better", "worse"), strict=True)
        return [
            Cell("; ".join(capped(words, _MOST_NAMED + 1)), tone=tone) if words else Cell("nothing")
            for words, tone in tones
        ]

    def _swaps(self, rival: Candidate, plan: Candidate) -> str:
        ours, theirs, at = plan.decisions, rival.decisions, self._model.variable_at
        groups = {
            "With": [name for name in theirs if name not in ours],
            "Without": [name for name in ours if name not in theirs],
            "Other amounts of": [name for name in ours if theirs.get(name, ours[name]) != ours[name]],
        }
        parts = []
        for word, names in groups.items():
            known = [known_as(self._model.variables[at[name]]) for name in sorted(at.keys() & names, key=self._place)]
            parts += [f"{word} {listed(capped(known, _MOST_NAMED - 1))}."] if known else []
        return " ".join(parts) or "The same decisions."

    def _near_misses(self, plan: Candidate) -> Iterator[Block]:
        if not self._model.decisions or self._state.proof == "none":
            return
        misses = reply_in(self._history, self._history.latest(AskMisses, self._step.number))
        if misses is None or misses.proof == "none":
            outcome = self._driver.try_out(self._step.number, AskMisses()).events[-1]
            misses = typed_reply(self._state, AskMisses(), outcome) if isinstance(outcome, Outcome) else None
        if not isinstance(misses, NearMisses):
            return
        # A project that is in the plan, only in another year, is not left out.
        at, variables = self._model.variable_at, self._model.variables
        taken = {variables[at[name]].description for name in plan.decisions} - {""}
        left_out = (miss for miss in misses if variables[at[str(miss.decision)]].description not in taken)
        if not (nearest := [miss for miss in left_out if miss.values][:_MOST_MISSES]):
            return
        among = " of those that there was time to weigh" * (misses.proof == "none")
        yield Paragraph(f"These are left out, and would cost the least to bring in{among}.", "quiet")
        rows = [[Cell(known_as(variables[at[str(m.decision)]])), *self._trade(value_changes(m))] for m in nearest]
        yield Table(["Left out", "The nearest plan with it gains", "It gives up"], rows, tone="misses")

    def _voices(self, plan: Candidate, signatures: Sequence[Signature]) -> Iterator[Block]:
        if plan.votes:
            against = dissents(plan.votes)
            backers = [vote.name for vote in plan.votes if vote not in against]
            in_favour = f" In favour: {listed(capped(backers, _MOST_VOICES))}." if backers else ""
            yield Paragraph(f"Votes on it: {tally(plan.votes)}.{in_favour}")
            if against:
                yield Items(capped([f"{vote.name}, against: “{vote.reason}”" for vote in against], _MOST_VOICES))
        if signatures:
            yield Paragraph(f"Signed by {listed(capped(list(map(self._signer, signatures)), _MOST_VOICES))}.")

    def _signer(self, signature: Signature) -> str:
        notes = [] if signature.signer else ["key not checked"]
        notes += [] if signature.choice == self._step.number else ["before this choice"]
        return f"{signature.signer or signature.name} ({'; '.join(notes)})" if notes else str(signature.signer)

    def _receipt(self) -> Iterator[Block]:
        yield Paragraph(self._driver.store.head, "hash")
        yield Paragraph(
            "Keep this apart from the session's file. With both, anyone can check that nothing was changed.", "quiet"
        )
