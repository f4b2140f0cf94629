"""`paretrail convert`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretrail.cli.model_options import model_options
from paretrail.cli.options import FILE
from paretrail.engine.errors import CommandError

if TYPE_CHECKING:
    from paretrail.storage.formats import ReadOptions


@click.command("convert", short_help="Write a model as LP, MPS, CSV or xlsx.")
@click.argument("model", type=FILE)
@click.argument("out", type=FILE)
@model_options
@click.option(
    "--single-objective",
    is_flag=True,
    help="Write LP or MPS for HiGHS, SCIP, GLPK or CBC, with objectives as variables.",
)
def command(model: Path, out: Path, reading: "ReadOptions", single_objective: bool) -> None:
    """Write a model as .lp, .mps, .csv or .xlsx, by OUT's extension, with .gz to compress it.

    OUT reads back as the same model, without options. If MODEL is a session, its current model is written.
    LP and MPS are for Gurobi and CPLEX. Solvers that know only one objective need --single-objective.

    \b
    Example:
      paretrail convert projects.xlsx projects.lp
    """
    from paretrail.api.event_store import EventStore
    from paretrail.api.text.wording import printable
    from paretrail.cli.terminal import complain
    from paretrail.storage.formats import read, write
    from paretrail.storage.formats.common.draft import listed
    from paretrail.storage.formats.writing import rounded_by_solvers
    from paretrail.storage.paths import check_not_source
    from paretrail.storage.session.trail_file import is_session

    if out.exists() and model.exists() and out.samefile(model):
        raise CommandError("OUT is MODEL itself, and its layout would be lost", str(out), "Give another name.")
    if is_session(model):
        if reading != type(reading)():
            raise click.UsageError("MODEL is a session, so it takes no option for reading a model.")
        with EventStore.open(model) as store:
            check_not_source(out, store.history, model)
            found = store.history.here.state.model
    else:
        found = read(model, reading)
        for guess in found.origin.guesses:
            complain(f"{model}: {guess}")
    write(found, out, single_objective)
    if rounded := rounded_by_solvers(found, out):
        complain(f"{out}: Other solvers will round the numbers of {listed(rounded)}, or take them for infinity.")
    print(printable(f"Wrote {out}"))
