"""What programs may rely on. A line of public.txt is never taken away; UPDATE_PROMISES=1 adds the new ones."""

import inspect
import os
from pathlib import Path

import attrs
import click
from click.testing import CliRunner

import paretrail
from paretrail.cli.main import paretrail as group
from paretrail.engine.events import Event
from paretrail.engine.history import Stamp

from support.models import CASES
from support.processes import json_lines
from support.stored import stored_classes

HERE = Path(__file__).parent
PINNED = HERE / "public.txt"
PINNED_AS = {"Subproblem": "Question"}
"""A class with no tag is stored as its fields alone, so it may be renamed. Its lines keep the name that it had."""


def parameters(place, function):
    yield place
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else position
        star = "*" * (parameter.kind == parameter.VAR_POSITIONAL)
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if parameter.name != "self":
            yield f"{place} ({where}) {star}{parameter.name}{default}"


def python_names():
    for name in paretrail.__all__:
        thing = getattr(paretrail, name)
        if not inspect.isclass(thing):
            yield from parameters(f"python {name}", thing)
            continue
        yield f"python {name}" + (f" is a {thing.__base__.__name__}" if issubclass(thing, Exception) else "")
        ours = (base for base in thing.__mro__ if base.__module__.startswith("paretrail"))
        for member in {member for base in ours for member in vars(base) if not member.startswith("_")}:
            value, place = getattr(thing, member), f"python {name}.{member}"
            yield from parameters(place, value) if callable(value) else [place]


def command_line():
    context = click.Context(group)
    for name in group.list_commands(context):
        yield f"command {name}"
        for option in group.get_command(context, name).params:
            choices = getattr(option.type, "choices", ())
            if isinstance(option, click.Option):
                yield from (f"command {name} {flag}" for flag in option.opts)
                yield from (f"command {name} {option.opts[0]} {choice}" for choice in choices)


def stored():
    """The tag and the order of the fields of everything that a session file holds."""
    for kind in stored_classes(Event | Stamp):
        yield (place := f"stored {getattr(kind, 'tag', PINNED_AS.get(kind.__name__, kind.__name__))}")
        fields = (field.name for field in attrs.fields(kind) if field.init)
        yield from (f"{place} ({position}) {name}" for position, name in enumerate(fields))


def keys(value, place, names):
    """Every path to a field. `names` are the user's own, and stand for any."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield (inner := f"{place}.{'NAME' if key in names else key}")
            yield from keys(part, inner, names)
    elif isinstance(value, list):
        for part in value:
            yield from keys(part, place, names)


def json_fields(folder):
    paper, session, plan = CASES / "paper-example.lp", folder / "paper.trail", folder / "plan.txt"
    plan.write_text("x1 1\n")
    moves = [
        "aim 6 10",
        "keep",
        "require z1 >= 1",
        "require z2 >= 9",
        f"baseline {plan}",
        "improve z1",
        "why x1",
        "why not z1 >= 9",
        "misses",
        "core",
        "alternatives 1 within 90%",
        "stress c1 +50%",
        "note a",
        "choose b",
    ]

    def printed(*arguments):
        done = CliRunner().invoke(group, [*map(str, arguments), "--json"], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json_lines(done.stdout)

    outputs = {"run": printed("run", paper, *moves, "--method", "cuts", "--session", session)}
    events = printed("log", session, "--events")
    last_cut = max(event["index"] for event in events if event["type"] == "cut_added")
    outputs |= {
        "check": printed("check", paper, "--all"),
        "show": printed("show", session),
        "show --event": [state | {"event": None} for state in printed("show", session, "--event", last_cut)],
        "log": printed("log", session),
        "log --events": [dict.fromkeys(events[0])],
        "compare": printed("compare", session, 1, 3),
        "verify": printed("verify", session),
        "rerun": printed("rerun", session, paper, "--session", folder / "again.trail"),
    }
    for command, lines in outputs.items():
        yield from keys(lines, f"json {command} ", {"x1", "x2", "z1", "z2", "c1", "c2"})


def test_nothing_public_is_taken_away_or_added_by_accident(tmp_path):
    present = {*python_names(), *command_line(), *stored(), *json_fields(tmp_path)}
    pinned = set(PINNED.read_text(encoding="utf-8").splitlines())
    assert not pinned - present
    if os.environ.get("UPDATE_PROMISES"):
        PINNED.write_text("".join(f"{line}\n" for line in sorted(present)), encoding="utf-8")
    else:
        assert not present - pinned
