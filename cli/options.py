"""The options that several commands share."""

from pathlib import Path

import click

from paretrail.engine.methods import METHODS

FILE = click.Path(path_type=Path, readable=False)
"""Whoever opens it says what is wrong with it."""

SERVED_ARGUMENTS = "PARETRAIL_SERVED"
"""The environment variable in which `serve` hands its arguments to the process behind each browser tab."""

METHOD = click.Choice(METHODS)

scale_option = click.option(
    "--scale", metavar="auto|none|W1,W2,...", help="How a new session evens out the objectives' units. [default: auto]"
)
method_option = click.option(
    "--method",
    type=METHOD,
    help="The solver. [default: auto, or what the session last used]",
)
time_limit_option = click.option(
    "--time-limit", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop a solve after this long."
)
author_option = click.option("--author", metavar="NAME", help="Who is deciding. [default: your login name]")
signers_option = click.option(
    "--signers", type=FILE, metavar="FILE", help="OpenSSH's allowed-signers file. Only its keys may have signed."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, one object a line.")
exact_option = click.option("--exact", is_flag=True, help="Write fractions such as 100/3 in full, not rounded.")
