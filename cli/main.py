"""The entry point: finds the subcommand, and turns every failure into a message and an exit status."""

import gc
import io
import os
import pkgutil
import signal
import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from paretrail.cli import commands
from paretrail.cli.terminal import complain, complain_of, show_usage_error
from paretrail.engine.errors import InfeasibleError, ParetrailError, StoppedError, UnboundedError, suggestion
from paretrail.engine.release import VERSION

_NO_ANSWER = (InfeasibleError, UnboundedError, StoppedError)
_OWN_OPTIONS = ("--help", "-h", "--version")
_INTERRUPTED, _PIPE_CLOSED, _OUR_FAULT = 130, 141, 70


class _Subcommands(click.Group):
    """Loads a subcommand only when it is wanted. Anything else on the line goes to `ui`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        names = self.list_commands(ctx)
        if ctx.resilient_parsing or (args and args[0] in (*names, *_OWN_OPTIONS)):
            return super().parse_args(ctx, args)
        if args and args[0].isalpha() and not os.path.lexists(args[0]):
            raise click.UsageError(f"No command or file is named {args[0]!r}. {suggestion(args[0], names)}", ctx)
        return super().parse_args(ctx, ["ui", *args])

    def invoke(self, ctx: click.Context) -> Any:
        """Handle an interrupt and a closed pipe here, as click would write to a lost terminal, or exit with 1."""
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
        except KeyboardInterrupt:
            raise click.Abort from None
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush fails again
            ctx.exit(_PIPE_CLOSED)
        return result


@click.group(
    "paretrail",
    cls=_Subcommands,
    subcommand_metavar="[FILE] | COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="paretrail")
def paretrail() -> None:
    """Choose among whole-number plans that trade one goal against another, with proven answers.

    With a model or a session, or with nothing, it opens the terminal UI.

    \b
    Example:
      paretrail plants.lp
      paretrail run plants.lp "aim ideal" "improve cost by 5%"
    """


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every terminal can show every name
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    # A solve makes few cycles, and by default would soon be held up while the collector walked through every module.
    gc.set_threshold(20_000, 20, 20)
    sys.exit(_status())


def _status() -> Any:
    try:
        return paretrail.main(prog_name="paretrail", standalone_mode=False)
    except click.ClickException as error:
        show_usage_error(error)
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        complain("interrupted; whatever was shown is saved")
        return _INTERRUPTED
    except ParetrailError as error:
        complain_of(error)
        return 3 if isinstance(error, _NO_ANSWER) else 2
    except (OSError, MemoryError) as error:
        place = f"{error.filename}: " if isinstance(error, OSError) and error.filename else ""
        complain(f"{place}{getattr(error, 'strerror', None) or str(error) or 'out of memory'}")
        return 2
    except Exception as error:
        if os.environ.get("PARETRAIL_DEBUG"):
            raise
        hint = "Whatever was shown is saved. Please report it; PARETRAIL_DEBUG=1 shows where it happened."
        complain(f"a fault in paretrail itself: {type(error).__name__}: {error}", hint)
        return _OUR_FAULT
