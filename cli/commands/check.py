"""`paretrail check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.model_options import model_options
from paretrail.cli.options import FILE, json_option

if TYPE_CHECKING:
    from paretrail.storage.formats import ReadOptions


@click.command("check", short_help="Say what was read from a model, with every guess that was made.")
@click.argument("model", type=FILE)
@model_options
@click.option("--all", "everything", is_flag=True, help="List every variable and constraint.")
@json_option
def command(model: Path, reading: "ReadOptions", everything: bool, as_json: bool) -> None:
    """Say what was read from a model: objectives, senses, sizes, and every guess that was made. Nothing is solved.

    \b
    Example:
      paretrail check projects.xlsx
      paretrail check depot.lp --min cost --max service
    """
    from paretrail.api.text.json_text import dumps
    from paretrail.api.views.summary import summary_fields, summary_text
    from paretrail.storage.formats import read

    found = read(model, reading)
    print(dumps(summary_fields(found)) if as_json else summary_text(found, everything))
