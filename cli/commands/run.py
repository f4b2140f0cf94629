"""`paretrail run`."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.model_options import model_options
from paretrail.cli.options import (
    FILE,
    author_option,
    exact_option,
    json_option,
    method_option,
    scale_option,
    time_limit_option,
)
from paretrail.engine.errors import CommandError

if TYPE_CHECKING:
    from paretrail.api.answer import Answer
    from paretrail.api.session import Session
    from paretrail.storage.formats import ReadOptions

_GLANCE = 0.5  # seconds


class _Run(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands of a session. Their table is loaded only now, to keep `paretrail --help` quick."""
        from paretrail.api.commands.table import USAGE

        with formatter.section("Commands"):
            formatter.write_dl(USAGE)


@click.command("run", cls=_Run, short_help="Carry out commands on a model or a session, without a screen.")
@click.argument("file", type=FILE)
@click.argument("commands", nargs=-1, metavar="[COMMAND]...")
@click.option("--script", type=click.File("rb"), metavar="FILE", help="Commands, one a line; - is standard input.")
@click.option("--session", "saved", type=FILE, help="Save a model's new session here.")
@json_option
@exact_option
@scale_option
@method_option
@time_limit_option
@author_option
@model_options
def command(
    file: Path,
    commands: tuple[str, ...],
    script: io.BufferedReader | None,
    saved: Path | None,
    as_json: bool,
    exact: bool,
    scale: str | None,
    method: str | None,
    time_limit: float | None,
    author: str | None,
    reading: "ReadOptions",
) -> None:
    """Carry out commands on a model or a session, without a screen.

    A session goes on where it stood. A model's session is saved only with --session.

    \b
    Example:
      paretrail run plants.lp "aim ideal" "improve cost by 5%" --session plants.trail
    """
    from attrs import evolve as changed

    from paretrail.api.answer import answer_text
    from paretrail.api.session import store_of
    from paretrail.cli.opening import open_session

    def show(answer: "Answer") -> None:
        if as_json:
            print(answer.to_json(), flush=True)
        else:
            print(answer_text(answer, store_of(session).history, exact), flush=True)
            print(_exchange_lines(session, answer), flush=True)

    with open_session(file, saved, reading, scale, method, time_limit, author) as session:
        show(changed(session.current, command="open", outcome="done", turn=None))
        for text in commands:
            show(session.do(text))
        for place, text in _lines(script) if script else ():
            try:
                show(session.do(text))
            except CommandError as error:
                raise CommandError(error.cause, f"{place}, {error.place}", error.hint) from None


def _exchange_lines(session: "Session", answer: "Answer") -> str:
    """Tell the rate of exchange at a new step on a continuous stretch, as far as a glance finds it."""
    from paretrail.api.answer import turn_of
    from paretrail.api.session import store_of

    history, turn = store_of(session).history, turn_of(answer)
    if turn is None or not turn.made_step or not history.here.state.model.continuous:
        return ""
    from paretrail.api.choosing.exchange import likeliest_exchange, until
    from paretrail.api.views.step_text import labelled

    found = likeliest_exchange(history, history.here, session.method, until(_GLANCE))
    return "" if found is None else labelled("exchange", str(found)) + "\n"


def _lines(script: io.BufferedReader) -> Iterator[tuple[str, str]]:
    """Yield each command with its place, as soon as its line has come."""
    from paretrail.engine.problem.words import MAX_COMMAND_LENGTH

    name = "standard input" if script.name == "<stdin>" else script.name
    wide = script.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    lines = io.TextIOWrapper(script, "utf-16" if wide else "utf-8-sig", "replace" if wide else "surrogateescape")
    for number, line in enumerate(iter(lambda: lines.readline(MAX_COMMAND_LENGTH + 1), ""), 1):
        place = f"{name}, line {number}"
        if len(line.removesuffix("\n")) > MAX_COMMAND_LENGTH:
            cause = f"the line is longer than the limit of {MAX_COMMAND_LENGTH:,} characters"
            raise CommandError(cause, place, "Check that this is a script, with one command on each line.")
        try:
            line.encode()
        except UnicodeEncodeError:  # not UTF-8, so saved by an older Windows editor
            line = line.encode(errors="surrogateescape").decode("cp1252", "replace")
        if (text := line.strip()) and not text.startswith("#"):
            yield place, text
