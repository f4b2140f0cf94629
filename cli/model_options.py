"""The options of every command that reads a model."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_ORDER = "paretrail.objectives"


class _ObjectiveOption(click.Option):
    """Records how --max and --min interleave, which click's parser knows but does not pass on."""

    def add_to_parser(self, parser: Any, ctx: click.Context) -> None:
        super().add_to_parser(parser, ctx)
        option, seen = parser._long_opt[self.opts[0]], ctx.meta.setdefault(_ORDER, [])
        process = option.process
        seen.clear()

        def record(value: str, state: Any) -> None:
            seen.append((self.opts[0].removeprefix("--"), value))
            process(value, state)

        option.process = record


def _objective(flag: str, text: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option(flag, cls=_ObjectiveOption, multiple=True, expose_value=False, metavar="NAME", help=text)


_OPTIONS = (
    _objective("--max", "Maximise this variable, row or column. Repeat for each objective, in order."),
    _objective("--min", "Minimise this variable, row or column."),
    click.option("--subject-to", multiple=True, metavar="CONDITION", help='Add a constraint: "cost <= 7000000".'),
    click.option("--integer", multiple=True, metavar="PATTERN", help='Take these variables as whole numbers: "x*".'),
    click.option("--sheet", default="", metavar="NAME", help="The sheet of a workbook that holds the model."),
    click.option(
        "--column", type=(str, str), multiple=True, metavar="NAME GOAL", help="What a table's column is: after needs."
    ),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if a table leaves it open."),
)


def model_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options for reading a model, and hand the command one argument for them all: `reading`."""

    @wraps(command)
    def with_reading(*args: Any, **given: Any) -> Any:
        from paretrail.storage.formats.common.options import ReadOptions

        objectives = tuple(click.get_current_context().meta.get(_ORDER, ()))
        rest = [given.pop(name) for name in ("subject_to", "integer", "sheet", "column")]
        reading = ReadOptions(objectives, rest[0], rest[1], rest[2], rest[3], given.pop("decimal") or "")
        return command(*args, reading=reading, **given)

    decorated: Callable[..., Any] = with_reading
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
