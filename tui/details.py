"""Everything about the current step, unrounded, and about the session."""

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from paretrail.api.regions import ranges_sentence
from paretrail.api.session import Session, ledger_of
from paretrail.api.story import deed, spelled
from paretrail.api.wording import counted, moment, standing
from paretrail.tui.help import Page, heading
from paretrail.tui.trail_rows import remarks
from paretrail.tui.view import text


class Details(Page):
    def __init__(self, session: Session, method: str) -> None:
        """`method` says which solver is in use, and why."""
        super().__init__("Details")
        self._session, self._method = session, method

    def body(self) -> ComposeResult:
        history = ledger_of(self._session).history
        step, state, model = history.here, history.here.state, history.here.state.model
        stamp = step.turn.stamp
        yield heading(f"Step {step.number}")
        yield _facts(
            ("Made", f"{deed(step.turn, history)} {stamp.author}, {moment(stamp):%Y-%m-%d %H:%M} UTC"),
            ("Standing", standing(state)),
            ("Values", spelled(model, state.values) if state.values else ""),
            ("Reference", spelled(model, state.reference)),
            ("Leeway", ranges_sentence(history, step.number)),
            ("Ideal", spelled(model, state.problem.payoff.ideal)),
            ("Scale", spelled(model, state.problem.scale)),
            *(("Note", remark) for remark in remarks(history, step.number)),
        )
        sizes = counted(len(model.variables), "variable"), counted(len(model.constraints), "constraint")
        yield heading("Session")
        yield _facts(
            ("Model", ", ".join(filter(None, [model.origin.file, *sizes]))),
            *(("Guess", guess) for guess in model.origin.guesses),
            ("Solver", self._method),
            ("File", str(self._session.path or "none: it is kept in memory")),
            ("Hash", self._session.head),
        )


def _facts(*facts: tuple[str, str]) -> Static:
    lines = (text(f"{name}: ", "$quiet") + text(fact) for name, fact in facts if fact)
    return Static(Content("\n").join(lines), classes="table")
