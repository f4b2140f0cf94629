"""The lines of the Committee tab: for each plan a heading, and under it a row for each member."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from textual.content import Content

from paretrail.api.choosing.committee import Committee
from paretrail.api.choosing.members import Member, loss_words, percentage
from paretrail.api.choosing.votes import Vote, tally
from paretrail.api.text.wording import listed
from paretrail.tui.view import text
from paretrail.tui.words import fit, fit_name, flush_right, widest

_REGRET = 7  # cells
_BAR = 12
_SHORTEST_NAME = 10
VOTE_MARKS = {"for": ("✓", "$better"), "against": ("✗", "$worse")}


class Row(NamedTuple):
    kind: Literal["gap", "plan", "titles", "member", "voter"]
    """A voter has voted on the plan, but has made no wish."""
    plan: int
    name: str = ""


class CommitteeLines:
    """Lays out one committee. Every plan has the same columns, so that they can be read down the page."""

    def __init__(self, committee: Committee, marks: list[Content], exact: bool) -> None:
        self.committee, self._marks, self._exact = committee, marks, exact
        self._members = [{member.name: member for member in members} for members in committee.members]
        self._votes = [{vote.name: vote for vote in votes} for votes in committee.votes]
        self.rows = [row for plan in range(len(committee.names)) for row in self._rows_of(plan)]
        everyone = [member for members in committee.members for member in members]
        self._greatest = max((member.share or 0 for member in everyone), default=0)
        self._names = max(widest(text(row.name) for row in self.rows), len("gives up"))
        self._numbers = [
            max((len(self._loss(member, i)) for member in everyone), default=1)
            for i in range(len(committee.objectives))
        ]

    def member(self, row: Row) -> Member | None:
        return self._members[row.plan].get(row.name)

    def vote(self, row: Row) -> Vote | None:
        return self._votes[row.plan].get(row.name)

    def draw(self, index: int, width: int) -> Content:
        row = self.rows[index]
        names, bar, columns = self._measure(width)
        match row.kind:
            case "gap":
                return Content()
            case "plan":
                return self._heading(row.plan, width)
            case "titles":
                titles = (
                    text(name).truncate(size - 2, ellipsis=True) + " "
                    for (name, _), size in self._by_objective(columns)
                )
                cells = Content().join(map(flush_right, titles, columns))
                start = fit(text("  gives up"), 2 + names) + flush_right(text("regret"), _REGRET) + " " * bar
                more = len(self._numbers) - len(columns)
                return (start + cells + (f" +{more}" if more else "")).stylize("$quiet")
            case "member" | "voter":
                return self._member(row, names, bar, columns)

    def _rows_of(self, plan: int) -> Iterator[Row]:
        if plan:
            yield Row("gap", plan)
        yield Row("plan", plan)
        if self._members[plan]:
            yield Row("titles", plan)
        yield from (Row("member", plan, name) for name in self._members[plan])
        yield from (Row("voter", plan, name) for name in self._votes[plan] if name not in self._members[plan])

    def _heading(self, plan: int, width: int) -> Content:
        worst, votes = self.committee.worst_off[plan], self.committee.votes[plan]
        title = self._marks[plan] + text(f" {self.committee.names[plan]}", "bold").truncate(width // 2, ellipsis=True)
        who = listed(worst) if len(worst) <= 2 else f"{len(worst)} members"
        parts = [f"{who} {'gives' if len(worst) == 1 else 'give'} up most"] if worst else []
        parts += [tally(votes)] if votes else []
        parts += [] if self.committee.same_rules[plan] else ["other rules"]
        return title + text(f"  {' · '.join(parts)}", "$quiet")

    def _member(self, row: Row, names: int, bar: int, columns: list[int]) -> Content:
        member, vote = self.member(row), self.vote(row)
        style = "bold $kept" if row.name in self.committee.worst_off[row.plan] else ""
        line = (text(*VOTE_MARKS[vote.vote]) if vote else Content(" ")) + " " + fit_name(row.name, names, style)
        if member is None:
            return line + text(" has made no wish", "$quiet")
        line += flush_right(text("…" if member.best is None else percentage(member), style), _REGRET)
        if bar:
            share = (member.share or 0) / self._greatest if self._greatest else 0
            filled = max(1, round(share * (bar - 1))) if share > 0 else 0
            line += fit(text(" " + "━" * filled, style or "$bar"), bar)
        for i, size in enumerate(columns):
            loss = member.gives_up[i] if member.gives_up else 0
            colour = "$worse" if loss > 0 else "$better" if loss else "$quiet"
            line += flush_right(text(self._loss(member, i), colour), size)
        return line

    def _loss(self, member: Member, objective: int) -> str:
        """Write what is given up, and a gain in brackets. A sign would be misread where less is better."""
        if member.gives_up is None:
            return ""
        loss = member.gives_up[objective]
        size = loss_words(loss.copy_abs(), self._exact)
        return f"{size} " if loss > 0 else f"({size})" if loss else "· "

    def _by_objective(self, sizes: list[int]) -> Iterator[tuple[tuple[str, str], int]]:
        return zip(self.committee.objectives, sizes, strict=False)

    def _measure(self, width: int) -> tuple[int, int, list[int]]:
        """Share out the width: the numbers first, then the members' names, the objectives' titles and the bar."""
        names = min(self._names, _SHORTEST_NAME)
        left, columns = width - 2 - names - _REGRET, list[int]()
        for i, number in enumerate(self._numbers):
            size = 1 + max(number, 5)
            if size > left - (0 if i == len(self._numbers) - 1 else len(" +9")):
                left -= len(" +9")
                break
            left -= size
            columns.append(size)
        wider = max(0, min(self._names - names, left // 2))
        names, left = names + wider, left - wider
        for i, ((name, _), size) in enumerate(self._by_objective(columns)):
            more = max(0, min(text(name).cell_length + 2 - size, left // (len(columns) - i)))
            columns[i], left = size + more, left - more
        wider = max(0, min(self._names - names, left))
        return names + wider, _BAR if left - wider >= _BAR else 0, columns
