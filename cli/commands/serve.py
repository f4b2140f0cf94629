"""`paretrail serve`."""

from importlib.util import find_spec

import click

from paretrail.engine.errors import CommandError


@click.command(
    "serve", short_help="Show the terminal UI in a browser.", context_settings={"ignore_unknown_options": True}
)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[FILE]")
@click.option("--port", type=click.IntRange(0, 65535), help="0 takes any free port. [default: 8000, if it is free]")
@click.option("--open", "browse", is_flag=True, help="Open the page in your browser.")
@click.pass_context
def command(context: click.Context, arguments: tuple[str, ...], port: int | None, browse: bool) -> None:
    """Show the terminal UI in a browser on this computer, until Ctrl+C.

    It takes every option of `paretrail ui`. It listens on 127.0.0.1 only and asks for no password, so anyone who is
    logged in to this computer can use it as you.

    \b
    Example:
      paretrail serve plants.trail --open
    """
    from paretrail.cli.commands import ui
    from paretrail.storage.files import load

    file = ui.command.make_context("serve", list(arguments), context.parent).params["file"]
    if file is not None and not file.is_file():
        load(file)  # so that a mistyped name is reported here, and not in the browser
    if find_spec("textual_serve") is None:
        raise CommandError("serving needs the `web` extra", hint='In a clone of paretrail, run: pip install ".[web]"')

    from paretrail.cli.web import serve

    serve(arguments, port, browse)
