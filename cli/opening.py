"""Opens the file that a command was given, as a session, and says on standard error what the user should know."""

from pathlib import Path

from paretrail.api.commands.table import spell_command
from paretrail.api.model import Model
from paretrail.api.session import Session, store_of
from paretrail.api.solving.methods import choose
from paretrail.cli.terminal import complain
from paretrail.engine.errors import CommandError
from paretrail.storage.formats import ReadOptions, read
from paretrail.storage.session.trail_file import is_session


def open_session(
    file: Path,
    saved: Path | None,
    reading: ReadOptions,
    scale: str | None,
    method: str | None,
    time_limit: float | None,
    author: str | None,
) -> Session:
    if is_session(file):
        if saved or scale or reading != ReadOptions():
            cause = "this is a session, so it takes no --session, no --scale and no option for reading a model"
            raise CommandError(cause, str(file), "Use the commands `scale`, `require` and `revise` instead.")
        session = Session.open(file, method=method, time_limit=time_limit, author=author)
        if (last := store_of(session).history.turns[-1]).interrupted:
            complain(f"`{spell_command(last.event)}` was interrupted", "`continue` tries it again.")
        return session
    model = read(file, reading)
    for guess in model.origin.guesses:
        complain(f"{file}: {guess}")
    chosen, reason = choose(model, method or "auto")
    if chosen == "highs":
        complain(reason)
    return Session.create(
        Model(model), saved, scale=scale or "auto", method=chosen, time_limit=time_limit, author=author
    )
