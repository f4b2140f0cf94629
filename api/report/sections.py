"""What a report's appendix says."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from paretrail.api.audit.signatures import Signature
from paretrail.api.audit.verify import Verification
from paretrail.api.choosing.bars import bars
from paretrail.api.choosing.compare import Candidate, of_step
from paretrail.api.choosing.exchange import exchange, pairs_at, until
from paretrail.api.choosing.regions import ranges_sentence, regions_at
from paretrail.api.report.blocks import Block, Cell, Figure, Heading, Items, Paragraph, Section, Table, Timeline
from paretrail.api.report.brief import moves_after_choice, reported_step
from paretrail.api.report.charts import region_map, trade_offs
from paretrail.api.report.committee import committee_blocks
from paretrail.api.report.plan_tables import column
from paretrail.api.report.rivals import named_rivals, other_rivals, reservations
from paretrail.api.solving.driver import Driver
from paretrail.api.text.amounts import amount, assignment, decimal_or_rounded
from paretrail.api.text.numbers import decimals_for, even, grouped
from paretrail.api.text.wording import capped, counted, listed
from paretrail.api.views.outcomes import standing
from paretrail.api.views.resolution import resolution_sentence
from paretrail.api.views.story import Entry, change_words, story
from paretrail.api.views.summary import domain_words, limits_words, size_words
from paretrail.engine.events.actions import Release, Require
from paretrail.engine.events.marks import Noted
from paretrail.engine.events.outcomes import Proved
from paretrail.engine.exact import Number, magnitude
from paretrail.engine.history import Step
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Constraint, Model

_MOST_ROWS, _MOST_CHANGES = 30, 8
_MOST_EXCHANGES, _EXCHANGE_SECONDS = 6, 5
_MOST_ACROSS = 4  # columns of figures, on a printed page


class Account:
    """The sections of a report's appendix."""

    def __init__(self, driver: Driver) -> None:
        self._driver, self._history = driver, driver.store.history
        history = self._history
        self.entries = list(story(history))
        self._choice = next((entry for entry in self.entries if entry.turn is history.choice), None)
        self._step = reported_step(history)
        self._plan = of_step(history, self._step) if self._step.state.plan else None
        self._which = "chosen" if self._choice else "current"

    def sections(self, verification: Verification | None, signatures: Sequence[Signature]) -> list[Section]:
        told = self.entries.index(self._choice) + 1 if self._choice else len(self.entries)
        path = {step.number for step in self._history.path(self._step.number)}
        parts = {
            "The choice" if self._choice else "The current plan": self._choice_made(),
            "The committee": committee_blocks(self._driver, self._step, signatures),
            "The alternatives": self._alternatives(),
            "Requirements and their price": self._requirements(),
            "Trade-offs": self._charts(),
            "How it was reached": iter([Timeline([(e, e.turn.after not in path) for e in self.entries[:told]])]),
            "After the choice": self._afterwards(self.entries[told:]),
            "The model": self._model(),
            "Verification": _verification(verification, self._driver.store.head),
        }
        return [Section(title, blocks) for title, part in parts.items() if (blocks := list(part))]

    def _choice_made(self) -> Iterator[Block]:
        state = self._step.state
        if self._plan is None:
            return
        meaning = " Any that is better in one objective is worse in another." if state.proof == "exact" else ""
        known = standing(state, go_on=None)
        yield Paragraph(f"This is the plan of {self._plan.title}. {known}{meaning}")
        rows = []
        for bar in bars(self._history, self._step):
            objective, value = bar.objective, self._plan.values[bar.objective.name]
            own, worst, best = column([value, bar.worst, bar.best])
            share = Cell(f"{bar.share(value):.0%}", bar=True) if bar.has_range else Cell("the same in all")
            rows.append(
                [Cell(objective.name, f"{objective.sense}imised"), Cell(own.text, tone="figure"), worst, share, best]
            )
        yield Table(["Objective", "Value", "Worst seen", "Way from worst to best", "Best alone"], rows, range(1, 5))
        yield Paragraph("“Best alone” ignores the other objectives, and the requirements.", "quiet")
        if measured := resolution_sentence(state.problem):
            yield Paragraph(measured, "quiet")
        if derived := state.model.derived_values(state.plan) if state.plan else None:
            follows = capped([assignment(name, value) for name, value in derived.items()], _MOST_ROWS)
            yield Paragraph(f"From its decisions follow: {'; '.join(follows)}.", "quiet")

    def _rivals(self) -> tuple[list[Candidate], list[Candidate]]:
        named = named_rivals(self._history, self._step)
        return named, other_rivals(self._history, self._step, named)

    def _alternatives(self) -> Iterator[Block]:
        if (plan := self._plan) is None:
            return
        named, others = self._rivals()
        yield Paragraph(f"Each is set against the {self._which} plan." if named or others else "No other was seen.")
        for title, rivals in (("Shortlisted, or at the end of a branch", named), ("Seen on the way", others)):
            if rivals:
                shown = rivals if rivals is named else rivals[-_MOST_ROWS:]
                part = f": the last {len(shown)} of {len(rivals):,}" if len(shown) < len(rivals) else ""
                yield Heading(title + part)
                yield from self._beside(plan, shown)

    def _beside(self, plan: Candidate, rivals: Sequence[Candidate]) -> Iterator[Block]:
        """Set rivals beside the plan, each in a row, or in a column if the objectives would not fit across a page."""
        decimals = {name: decimals_for(each.values.get(name, 0) for each in (plan, *rivals)) for name in plan.values}
        values = (even(value, decimals[name]) for name, value in plan.values.items())
        own = [Cell(words, tone="own") for words in (f"The {self._which} plan", *values)]
        rows = [[self._name(rival), *_against(rival, plan, decimals)] for rival in rivals]
        differences = [_differences(rival, plan) for rival in rivals]
        if len(plan.values) <= _MOST_ACROSS:
            rows = [[*row, last] for row, last in zip([own, *rows], [Cell(""), *differences], strict=True)]
            yield Table(["Plan", *plan.values, "How it differs"], rows, range(1, len(own)), "rivals")
            return
        for start in range(0, len(rows), _MOST_ACROSS - 1):
            part = slice(start, start + _MOST_ACROSS - 1)
            names, *lines = zip(own, *rows[part], strict=True)
            body = [[Cell(objective), *line] for objective, line in zip(plan.values, lines, strict=True)]
            yield Table(["Objective", *(name.text for name in names)], body, range(1, len(names) + 1), "compact")
            titles = (f"{name.text} ({name.note})" if name.note else name.text for name in names[1:])
            yield Items([f"{title}: {how.text}" for title, how in zip(titles, differences[part], strict=True)], "small")

    def _name(self, rival: Candidate) -> Cell:
        """Name a rival, with any reason why it could not simply have been taken instead."""
        name = rival.name if rival.step is None else rival.title.replace("step", "Step", 1)
        return Cell(name, "; ".join(reservations(rival, self._step)))

    def _requirements(self) -> Iterator[Block]:
        history, in_force = self._history, [r.step for r in self._step.state.problem.requirements]
        made, refused = [], []
        for entry in self.entries:
            turn = entry.turn
            request = turn.request
            if isinstance(request, Require):
                condition = spell_condition(request.requirement.condition)
                if not turn.made_step:
                    refused.append(f"{condition}, asked at step {turn.after} by {entry.author}. {entry.result}")
                    continue
                status = "in force" if turn.after in in_force else f"not in force for the {self._which} plan"
                price = _price(history.steps[turn.after], history.steps[turn.before or 0])
                freed = Cell(self._without(turn.after) if turn.after in in_force else "")
                made.append([Cell(condition, f"step {turn.after}, {status}"), Cell(price), freed])
        if made:
            headings = ["Requirement", "Its price when it was made", f"Without it, from the {self._which} plan"]
            yield Table(headings, made, tone="prices")
            yield Paragraph("Each price is the change in the answer to the same reference point.", "quiet")
        if refused:
            yield Heading("Asked for, and not met")
            yield Items(refused)
        if not made and not refused:
            yield Paragraph("No requirement was added to the model's constraints.")

    def _without(self, requirement: int) -> str:
        """Say what releasing a requirement would change, which takes a solve."""
        outcome, state = self._driver.try_out(self._step.number, Release(requirement)).events[-1], self._step.state
        if not isinstance(outcome, Proved) or state.values is None:
            return "not found in time"
        changes = _changes(state.model, outcome.solution.values, state.values)
        return changes if outcome.proof == "exact" else f"{changes} (by HiGHS)"

    def _charts(self) -> Iterator[Block]:
        if self._plan is None:
            return
        named, others = self._rivals()
        if any(rival.values != self._plan.values for rival in (*named, *others)):
            marks = f"● the {self._which} plan, ◆ shortlisted, ○ seen on the way."
            yield Figure(
                trade_offs(self._plan, named, others, self._which), f"Better lies up and to the right. {marks}"
            )
        if rates := list(self._exchanges()):
            yield Heading("Rates of exchange")
            yield Items(rates)
        if chart := region_map(self._history, self._step):
            yield Heading("How far other wishes would give the same plan")
            rest = " The other objectives' aspirations stay as they were." if len(self._plan.values) > 3 else ""
            boxes = regions_at(self._history, self._step.number).boxes
            dashed = "" if all(box.exact for box in boxes) else " (within HiGHS's tolerances, if its edge is dashed)"
            yield Figure(
                [chart],
                "Each plan is the nearest to a reference point: a wish, or aspiration, for every objective. This is the"
                f" map of those wishes, under the {self._which} plan's requirements. Every point in a"
                f" region is proven to give the plan that is named there{dashed}. Nothing is known of the blank."
                f" ● is the {self._which} plan's reference.{rest}",
            )
        if room := ranges_sentence(self._history, self._step.number):
            yield Paragraph(room, "quiet")

    def _exchanges(self) -> Iterator[str]:
        for gain, loss in islice(pairs_at(self._history, self._step), _MOST_EXCHANGES):
            over = until(min(_EXCHANGE_SECONDS, self._driver.time_limit or _EXCHANGE_SECONDS))
            if found := exchange(self._step.state, gain, loss, self._driver.method, over):
                yield str(found)

    def _afterwards(self, entries: Sequence[Entry]) -> Iterator[Block]:
        if entries:
            if moves_after_choice(self._history):
                yield Paragraph("The session went on, and no new choice was made.")
            elif any(isinstance(entry.turn.event, Noted) for entry in entries):
                yield Paragraph("Notes were added.")
            else:
                yield Paragraph(
                    "Nothing was done after it, but to look back, to vote, to sign or to change the speaker."
                )
            yield Timeline([(entry, False) for entry in entries])
        elif self._choice:
            yield Paragraph("Nothing was done after it.")

    def _model(self) -> Iterator[Block]:
        state = self._step.state
        model, origin, revised = state.model, state.model.origin, self._step.model_step
        source = origin.file or "Built in a program"
        if origin.sheet:
            source += f", sheet {origin.sheet}"
        kinds = [domain_words(variable) for variable in model.variables]
        counts = Counter(kinds).items()
        shares = [f"{'all' if count == len(kinds) else f'{count:,} of them'} {kind}" for kind, count in counts]
        domains = [*shares[:_MOST_CHANGES], "others"] if len(shares) > _MOST_CHANGES else shares
        changed = f", as changed at step {revised}" if revised else ""
        variables = counted(len(kinds), "variable" if model.continuous else "whole-number variable")
        yield Paragraph(f"{source}{changed}. It has {variables}, {listed(domains)}.")
        goals = zip(model.objectives, state.problem.payoff.ranges, state.problem.scale, strict=True)
        rows = [[o.name, f"{o.sense}imise", size_words(o.expression), *map(grouped, numbers)] for o, *numbers in goals]
        yield Table(["Objective", "Sense", "Size", "Range", "Scale"], [list(map(Cell, r)) for r in rows], range(3, 5))
        if model.constraints:
            shown = [self._constraint(row) for row in model.constraints[:_MOST_ROWS]]
            yield Table(["Constraint", "Size", "Limit", f"In the {self._which} plan"], shown, range(2, 4), "compact")
        if (more := len(model.constraints) - _MOST_ROWS) > 0:
            yield Paragraph(f"And {counted(more, 'more constraint')}.", "quiet")
        if notes := [*origin.guesses, *(f"Read with the option {name}: {value}" for name, value in origin.options)]:
            yield Items(notes)
        if origin.sha256:
            yield Paragraph(f"SHA-256 of the file, as recorded: {origin.sha256}", "quiet")

    def _constraint(self, row: Constraint) -> list[Cell]:
        plan = self._step.state.plan
        used = "" if plan is None else decimal_or_rounded(row.expression.at(plan))
        return list(map(Cell, (row.name, size_words(row.expression), limits_words(row) or "a total", used)))


def _verification(found: Verification | None, head: str) -> Iterator[Block]:
    if found is None:
        yield Paragraph("The session was not verified for this report.", "warning")
    elif found:
        yield Items(found.checked, "checks")
        yield Heading("What this does not vouch for")
        yield Items(found.caveats)
    else:
        yield Paragraph(f"Verification failed at {found.place or 'the file'}: {found.fault}.", "failure")
    yield Heading("The head hash")
    yield Paragraph(head, "hash")
    yield Paragraph(
        "Keep it apart from the session. Whoever has both can check, with paretrail verify SESSION --head HASH,"
        " that nothing up to it has changed.",
        "quiet",
    )


def _is_whole(plan: Candidate, name: str) -> bool:
    return plan.model.variable_at.get(name) not in plan.model.continuous


def _whole_first(plan: Candidate) -> list[str]:
    """List a plan's decisions. A list that is cut short should keep the sites and machines, not the flows."""
    return sorted(plan.decisions, key=lambda name: not _is_whole(plan, name))


def _decision_words(plan: Candidate, name: str) -> str:
    value = plan.decisions[name]
    return name if value == 1 and _is_whole(plan, name) else assignment(name, value)


def _against(rival: Candidate, plan: Candidate, decimals: Mapping[str, int]) -> Iterator[Cell]:
    for objective in plan.model.objectives:
        if (value := rival.values.get(objective.name)) is None:
            yield Cell("n/a")
        else:
            change, places = value - plan.values[objective.name], decimals[objective.name]
            way = "better" if change * objective.sign > 0 else "worse"
            words = f"{even(magnitude(change), places)} {way}" if change else "no change"
            yield Cell(even(value, places), words, way if change else "")


def _differences(rival: Candidate, plan: Candidate) -> Cell:
    ours, theirs = plan.decisions, rival.decisions
    both = (name for name in _whole_first(rival) if name in ours)
    groups = {
        "With": [_decision_words(rival, name) for name in _whole_first(rival) if name not in ours],
        "Without": [name for name in _whole_first(plan) if name not in theirs],
        "Changes": [f"{name} to {amount(theirs[name])}" for name in both if ours[name] != theirs[name]],
    }
    parts = [f"{word} {', '.join(capped(names, _MOST_CHANGES))}." for word, names in groups.items() if names]
    return Cell(" ".join(parts) or "The same decisions.", tone="small")


def _price(step: Step, parent: Step) -> str:
    if step.state.values is None or parent.state.values is None:
        return "it came before any plan"
    return _changes(step.state.model, step.state.values, parent.state.values)


def _changes(model: Model, new: Sequence[Number], old: Sequence[Number]) -> str:
    parts = zip(model.objectives, new, old, strict=True)
    return ", ".join(f"{o.name} {change_words(a - b, o.sign)}" for o, a, b in parts if a != b) or "no change"
