"""A step's solve, event by event with its tableaux, for the end of a report."""

from collections.abc import Iterator

from paretrail.api.event_store import EventStore
from paretrail.api.inspecting.inspection import READING, LabelledTableau, bounds_words, inspect
from paretrail.api.inspecting.sentences import sentence
from paretrail.api.report.blocks import Block, Cell, Heading, Paragraph, Section, Table
from paretrail.api.text.numbers import fraction
from paretrail.api.views.story import deed, result
from paretrail.engine.events.actions import Action
from paretrail.engine.events.trace import BasisSet, CutAdded, Pivot
from paretrail.engine.history import Step, Turn

_MOST_TABLEAUX = 60
_COLUMNS_A_PAGE = 8


def handout(store: EventStore, step: Step) -> Section:
    """Lay out the solve of a step, and those of the actions that were tried from it and made no other."""
    blocks: list[Block] = [Paragraph(f"{READING} A row marked ! is beyond a limit.", "quiet")]
    for turn in store.history.turns:
        if turn.after == step.number and isinstance(turn.event, Action):
            blocks += [Heading(deed(turn, store.history)), *_solve(store, turn)]
            blocks.append(Paragraph(result(turn, store.history)))
    return Section(f"The tableaux of step {step.number}", blocks, "handout")


def _solve(store: EventStore, turn: Turn) -> Iterator[Block]:
    before, shown = store.state_before(turn), 0
    for index, event, state in store.replay(turn, before):
        if before is not None and (words := sentence(before, event)):
            yield Paragraph(f"Event {index}. {words}", "event")
        before = state
        if isinstance(event, BasisSet | Pivot | CutAdded):
            if (shown := shown + 1) > _MOST_TABLEAUX:
                yield Paragraph(f"The rest is left out: paretrail show --event {index} gives the next.", "quiet")
                return
            found = inspect(state)
            yield from _tables(found.labelled) if found.labelled else ()
            yield Paragraph(" ".join(["; ".join(bounds_words(state)), found.caveat]), "quiet")


def _tables(labelled: LabelledTableau) -> Iterator[Table]:
    """Lay out a tableau, in as many parts as it takes to fit the page's width."""
    entries = [list(map(fraction, labelled.entries(line))) for line in labelled.lines]
    for start in range(0, len(labelled.headings), _COLUMNS_A_PAGE):
        part = slice(start, start + _COLUMNS_A_PAGE)
        rows = [
            [Cell(line.name), Cell(line.value_text()), *map(Cell, row[part])]
            for line, row in zip(labelled.lines, entries, strict=True)
        ]
        yield Table(["", "value", *labelled.headings[part]], rows, range(1, len(rows[0])), "tableau")
