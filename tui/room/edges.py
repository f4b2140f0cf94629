"""The room's top line, which says where the user stands, and its bottom line, which has the keys that work there."""

from textual.content import Content

from paretrail.api.session import Session
from paretrail.api.workspace.live import Workspace
from paretrail.tui.view import text
from paretrail.tui.widgets.keys import hint, in_a_row
from paretrail.tui.words import link

WRITING = (
    "improve",
    "hold",
    "stride",
    "aim",
    "require",
    "why_not",
    "ask",
    "keep",
    "write",
    "go_on",
    "method",
    "meet",
    "compromise",
)
"""The room's actions that add to the session."""
_MEETING_KEYS = ("A", "as", "meet('as')"), ("W", "wish", "meet('wish')"), ("V", "vote", "meet('vote')")
_EDITOR_KEYS = ("[", "tab before", "turn(-1)"), ("]", "next tab", "turn(1)"), (":", "command", "command")
"""In the editor, letters and digits are typed into the cell."""


def heading(session: Session, saving_fails: bool, width: int) -> tuple[Content, Content]:
    history = Workspace(session).history
    model = history.here.state.model
    name = text(session.path.name if session.path else model.origin.file or "paretrail", "bold")
    branch = [text(history.branch, "$held")] if history.branch else []
    is_meeting = len(history.authors) > 1 and not session.read_only
    speaker = [link(text(f"as {session.author}", "$kept"), "screen.meet('as')")] if is_meeting else []
    left = [name.truncate(width // 2, ellipsis=True), text(f"step {history.position}"), *branch, *speaker]
    guesses = len(model.origin.guesses)
    saved = "read-only" if session.read_only else "saved" if session.path else "not in a file"
    right = [text(f"{guesses} {'guess' if guesses == 1 else 'guesses'}", "$kept")] if guesses else []
    right.append(text("HiGHS" if session.method == "highs" else f"exact {session.method}", "$quiet"))
    right.append(text("cannot save", "bold $worse") if saving_fails else text(saved, "$quiet"))
    return text(" · ", "$quiet").join(left), link(text(" · ", "$quiet").join(right), "screen.details")


def keys(session: Session, stride: int, is_typing: bool, width: int) -> tuple[Content, Content]:
    history = Workspace(session).history
    usual = [
        (f"1-{min(len(history.here.state.model.objectives), 9)}", "improve", "offer('improve')"),
        ("s", f"by {stride}%{' of range' * (width > 100)}" if stride else "next", "stride"),
        ("h", "hold", "hold"),
        ("a", "aim", "aim"),
        ("r", "require", "require"),
        ("u", "undo", "do('undo')"),
        ("k", "keep", "keep"),
        ("B", "brief", "report(True)") if history.choice else ("c", "choose", "write('choose')"),
        ("n", "note", "write('note')"),
        *(_MEETING_KEYS if len(history.authors) > 1 else ()),
        ("]", "tab", "turn(1)"),
        ("/", "search", "find"),
        (":", "command", "command"),
        ("e", "exact", "exact"),
    ]
    usable = (key for key in usual if not (session.read_only and key[2].startswith(("offer", *WRITING))))
    right = [hint("ctrl+p", "all", "app.palette")] if width > 100 or is_typing else []
    right += [] if is_typing else [hint("q", "quit", "app.quit")]
    last = Content("  ").join([*right, hint("?", "help", "app.help")])
    hints = (hint(key, meaning, f"screen.{action}") for key, meaning, action in (_EDITOR_KEYS if is_typing else usable))
    return in_a_row(hints, width - last.cell_length - 2), last
