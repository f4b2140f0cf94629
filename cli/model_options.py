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


def _resolutions(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> tuple[tuple[str, str], ...]:
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not an objective's name and a step. Write it like cost=100.")
    return tuple(text.rpartition("=")[::2] for text in texts)


_OPTIONS = (
    _objective(
        "--max", 'Maximise this variable, row or column, or "NAME = a cell, formula or grouped total". Repeat it.'
    ),
    _objective("--min", "Minimise one, likewise."),
    click.option("--subject-to", multiple=True, metavar="CONDITION", help='Add a constraint: "cost <= 7000000".'),
    click.option("--integer", multiple=True, metavar="PATTERN", help='Take these variables as whole numbers: "x*".'),
    click.option(
        "--resolution",
        multiple=True,
        metavar="NAME=STEP",
        callback=_resolutions,
        help="Measure this objective to this step: cost=100.",
    ),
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

        reading = ReadOptions(
            objectives=tuple(click.get_current_context().meta.get(_ORDER, ())),
            subject_to=given.pop("subject_to"),
            integer=given.pop("integer"),
            sheet=given.pop("sheet"),
            columns=given.pop("column"),
            decimal=given.pop("decimal") or "",
            resolutions=given.pop("resolution"),
        )
        return command(*args, reading=reading, **given)

    decorated: Callable[..., Any] = with_reading
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
