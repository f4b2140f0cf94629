"""Everything about the current step, unrounded, and about the session."""

from textual.app import ComposeResult

from paretrail.api.choosing.bars import bars
from paretrail.api.choosing.regions import aspiration_ranges
from paretrail.api.session import Session
from paretrail.api.text.amounts import assignment
from paretrail.api.text.numbers import grouped, range_words
from paretrail.api.text.wording import counted
from paretrail.api.views.outcomes import moment, standing
from paretrail.api.views.resolution import resolution_sentence
from paretrail.api.views.story import deed, remarks
from paretrail.api.workspace.live import Workspace
from paretrail.tui.view import text
from paretrail.tui.widgets.flow import Flow, pairs
from paretrail.tui.widgets.help import Page, heading

_DERIVED_SHOWN = 200


class Details(Page):
    def __init__(self, session: Session, method: str) -> None:
        """Keep what the page shows. `method` says which solver is in use, and why."""
        super().__init__("Details")
        self._session, self._method = session, method

    def body(self) -> ComposeResult:
        history = Workspace(self._session).history
        step, state, model = history.here, history.here.state, history.here.state.model
        sizes = counted(len(model.variables), "variable"), counted(len(model.constraints), "constraint")
        derived = list(model.derived_values(state.plan).items()) if state.plan else []
        yield heading("Session")
        yield _facts(
            ("Model", ", ".join(filter(None, [model.origin.file, *sizes]))),
            *(("Guess", guess) for guess in model.origin.guesses),
            ("Measure", resolution_sentence(state.problem)),
            ("Solver", self._method),
            ("File", str(self._session.path or "None: it is kept in memory.")),
            ("Hash", self._session.head),
        )
        yield heading(f"Step {step.number}")
        yield _facts(
            ("Made", deed(step.turn, history)),
            ("By", f"{step.turn.stamp.author}, {moment(step.turn.stamp):%Y-%m-%d %H:%M} UTC"),
            ("Standing", standing(state)),
            ("Derived", ", ".join(assignment(name, value, exact=True) for name, value in derived[:_DERIVED_SHOWN])),
            *(("Note", remark) for remark in remarks(history, step.number)),
        )
        ranges = aspiration_ranges(history, step.number)
        true = None if state.plan is None else model.values(state.plan)
        for i, bar in enumerate(bars(history, step)):
            yield heading(f"{bar.objective.name} ({bar.objective.sense})")
            yield _facts(
                ("Value", "" if bar.value is None else grouped(bar.value)),
                ("In truth", grouped(true[i]) if true and true[i] != bar.value else ""),
                ("Range", f"from {grouped(bar.worst)}, the worst seen, to {grouped(bar.best)}, the best possible"),
                ("Aimed at", grouped(state.reference[i])),
                ("Leeway", f"Known to give this same plan: {range_words(*ranges[i])}" if ranges else ""),
                ("Scale", grouped(state.problem.scale[i])),
            )


def _facts(*facts: tuple[str, str]) -> Flow:
    return pairs(((text(name, "$quiet"), text(fact)) for name, fact in facts if fact), 8)
