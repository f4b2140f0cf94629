"""Everything about the current step, unrounded, and about the session."""

from textual.app import ComposeResult

from paretrail.api.choosing.bars import bars
from paretrail.api.choosing.regions import aspiration_ranges
from paretrail.api.session import Session
from paretrail.api.text.numbers import grouped, range_words
from paretrail.api.text.wording import counted
from paretrail.api.views.outcomes import moment, standing
from paretrail.api.views.story import deed, remarks
from paretrail.api.workspace.live import Workspace
from paretrail.tui.view import text
from paretrail.tui.widgets.flow import Flow, pairs
from paretrail.tui.widgets.help import Page, heading


class Details(Page):
    def __init__(self, session: Session, method: str) -> None:
        """Keep what the page shows. `method` says which solver is in use, and why."""
        super().__init__("Details")
        self._session, self._method = session, method

    def body(self) -> ComposeResult:
        history = Workspace(self._session).history
        step, state, model = history.here, history.here.state, history.here.state.model
        sizes = counted(len(model.variables), "variable"), counted(len(model.constraints), "constraint")
        yield heading("Session")
        yield _facts(
            ("Model", ", ".join(filter(None, [model.origin.file, *sizes]))),
            *(("Guess", guess) for guess in model.origin.guesses),
            ("Solver", self._method),
            ("File", str(self._session.path or "None: it is kept in memory.")),
            ("Hash", self._session.head),
        )
        yield heading(f"Step {step.number}")
        yield _facts(
            ("Made", deed(step.turn, history)),
            ("By", f"{step.turn.stamp.author}, {moment(step.turn.stamp):%Y-%m-%d %H:%M} UTC"),
            ("Standing", standing(state)),
            *(("Note", remark) for remark in remarks(history, step.number)),
        )
        ranges = aspiration_ranges(history, step.number)
        for i, bar in enumerate(bars(history, step)):
            yield heading(f"{bar.objective.name} ({bar.objective.sense})")
            yield _facts(
                ("Value", "" if bar.value is None else grouped(bar.value)),
                ("Range", f"from {grouped(bar.worst)}, the worst seen, to {grouped(bar.best)}, the best possible"),
                ("Aimed at", grouped(state.reference[i])),
                ("Leeway", f"Known to give this same plan: {range_words(*ranges[i])}" if ranges else ""),
                ("Scale", grouped(state.problem.scale[i])),
            )


def _facts(*facts: tuple[str, str]) -> Flow:
    return pairs(((text(name, "$quiet"), text(fact)) for name, fact in facts if fact), 8)
