"""The command language: one line of text to an action or a mark, and back."""

from collections.abc import Callable
from os.path import expanduser
from pathlib import Path

from attrs import evolve as changed

from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events.actions import (
    Action,
    Aim,
    Continue,
    Improve,
    Limit,
    Open,
    Release,
    Require,
    Rescale,
    Revise,
)
from paretrail.engine.events.marks import BaselineAdded, Branched, Chose, Dropped, Kept, Mark, Moved, Noted
from paretrail.engine.exact import spell
from paretrail.engine.history import History, step_number
from paretrail.engine.problem.conditions import (
    Word,
    number,
    parse_condition,
    quoted,
    relation,
    spell_condition,
    unquoted,
    words,
)
from paretrail.engine.problem.requirement import Requirement
from paretrail.storage.formats import ReadOptions, read

USAGE = {
    "aim": "aim 6 10, aim cost=1500, aim ideal",
    "improve": "improve cost, improve cost by 5%, improve cost by 20000 holding jobs co2",
    "require": "require cost <= 1500, require x3 + x5 <= 1",
    "release": "release 7, release all",
    "scale": "scale auto, scale none, scale 1 2 50",
    "limit": "limit budget <= 7500000",
    "revise": "revise FILE",
    "continue": "continue",
    "undo": "undo",
    "redo": "redo",
    "goto": "goto 7, goto NAME",
    "baseline": "baseline FILE",
    "branch": "branch NAME",
    "note": "note TEXT",
    "keep": "keep, keep NAME",
    "drop": "drop",
    "choose": "choose REASON",
}
_BARE = ("continue", "undo", "redo", "drop")


def parse_command(text: str, history: History) -> Action | Mark | None:
    """What a command asks for at the history's position. None is a move with nowhere to go."""
    word, rest = [*text.split(None, 1), "", ""][:2]
    verb, rest = word.lower(), rest.strip()
    if verb not in USAGE:
        cause = f"there is no command {word!r}" if word else "the command is empty"
        raise CommandError(cause, hint=suggestion(word, USAGE))
    if verb in _BARE and rest:
        raise _misused(verb, f"`{verb}` takes nothing after it")
    if verb not in (*_BARE, "keep") and not unquoted(rest):
        raise _misused(verb, f"`{verb}` needs something after it")
    return _PARSERS[verb](rest, history)


def spell_command(event: Action | Mark) -> str:
    """The command that gives this event, in its plainest form."""
    match event:
        case Open():
            return "open"
        case Aim(aspirations, ideal):
            return " ".join(["aim", *["ideal"] * ideal, *(f"{quoted(name)}={spell(v)}" for name, v in aspirations)])
        case Improve(name, by, percent, holding):
            stride = f" by {spell(by)}{'%' * percent}" if by else ""
            return f"improve {quoted(name)}{stride}{' '.join([' holding', *map(quoted, holding)]) if holding else ''}"
        case Require(requirement):
            return f"require {spell_condition(requirement.condition)}"
        case Release(step):
            return f"release {'all' if step is None else step}"
        case Rescale(rule, factors):
            return f"scale {' '.join(map(spell, factors)) if rule == 'given' else rule}"
        case Limit(name, sign, value):
            return f"limit {quoted(name)} {sign} {spell(value)}"
        case Revise(model):
            return f"revise {quoted(model.origin.file)}" if model.origin.file else "revise"
        case Continue():
            return "continue"
        case Moved(how, step, name):
            return f"goto {quoted(name) if name else step}" if how == "goto" else how
        case Branched(name):
            return f"branch {quoted(name)}"
        case Noted(text):
            return f"note {_as_text(text)}"
        case Kept(name):
            return f"keep {quoted(name)}" if name else "keep"
        case Dropped():
            return "drop"
        case Chose(reason):
            return f"choose {_as_text(reason)}"
        case BaselineAdded(name):
            return f"baseline {quoted(name)}"


def parse_scale(text: str) -> Rescale:
    match text.lower().replace(",", " ").split():
        case ["auto"]:
            return Rescale("auto")
        case ["none"]:
            return Rescale("none")
        case [word] if word.isalpha():
            raise _misused("scale", f"there is no scale {word!r}")
        case factors:
            return Rescale("given", tuple(map(number, factors)))


def _as_text(text: str) -> str:
    return text if unquoted(text).strip() == text else quoted(text)


def _misused(verb: str, cause: str) -> CommandError:
    return CommandError(cause, hint=f"Write it like: {USAGE[verb]}")


def _aim(text: str, history: History) -> Aim:
    model, parts = history.here.state.model, words(text)
    ideal = _is(parts[0], "ideal") and parts[1:2] != [Word("=")]
    parts = parts[ideal:]
    if not ideal and not any(word.is_relation for word in parts):
        values = [number(word.text) for word in parts]
        if len(values) != len(model.objectives):
            hint = f"Give one for each of {', '.join(model.objective_at)}; or name some, as in: aim NAME=VALUE"
            raise CommandError(f"`aim` needs {len(model.objectives)} values, not {len(values)}", hint=hint)
        return Aim(tuple(zip(model.objective_at, values, strict=True)))
    if len(parts) % 3 or any(sign != Word("=") for sign in parts[1::3]):
        raise _misused("aim", "`aim` takes either a value for every objective, or NAME=VALUE for some")
    names = [word.text for word in parts[::3]]
    if len({model.objective_named(name) for name in names}) < len(names):
        raise _misused("aim", "an objective is given two values")
    return Aim(tuple(zip(names, (number(word.text) for word in parts[2::3]), strict=True)), ideal)


def _improve(text: str, history: History) -> Improve:
    name, *rest = words(text)
    history.here.state.model.objective_named(name.text)
    improve = Improve(name.text)
    if len(rest) >= 2 and _is(rest[0], "by"):
        size, rest = rest[1].text, rest[2:]
        if rest[:1] == [Word("%")]:
            size, rest = size + "%", rest[1:]
        improve = Improve(name.text, number(size.removesuffix("%")), size.endswith("%"))
    if len(rest) >= 2 and _is(rest[0], "holding"):
        return changed(improve, holding=tuple(word.text for word in rest[1:]))
    if rest:
        raise _misused("improve", f"{' '.join(word.text for word in rest)!r} is not understood")
    return improve


def _require(text: str, history: History) -> Require:
    return Require(Requirement(len(history.steps), parse_condition(text, history.here.state.model)))


def _release(text: str, _: History) -> Release:
    step = step_number(text)
    if step is None and text.lower() != "all":
        raise _misused("release", f"{text!r} is not a step's number")
    return Release(step)


def _limit(text: str, _: History) -> Limit:
    parts = words(text)
    if len(parts) != 3:
        raise _misused("limit", "`limit` takes a constraint's name, a relation and a number")
    return Limit(parts[0].text, relation(parts[1]), number(parts[2].text))


def _revise(text: str, history: History) -> Revise:
    return Revise(read(_path(text), ReadOptions.of(history.here.state.model.origin)))


def _baseline(text: str, history: History) -> BaselineAdded:
    from paretrail.storage.baseline import read_baseline  # with the readers of spreadsheets, which are slow to load

    return read_baseline(_path(text), history.here.state.model)


def _path(text: str) -> Path:
    return Path(expanduser(unquoted(text)))  # noqa: PTH111 (Path's own raises at a name such as Excel's ~$plan.xlsx)


def _continue(_: str, history: History) -> Continue:
    request = history.unfinished.get(history.position)
    if isinstance(request, Require):
        request = Require(changed(request.requirement, step=len(history.steps)))
    return Continue(request)


def _goto(text: str, history: History) -> Moved | None:
    name = unquoted(text)
    if (step := step_number(name)) is not None:
        return Moved("goto", step) if 0 <= step < len(history.steps) else None
    return Moved("goto", history.find(name), name)


def _is(word: Word, keyword: str) -> bool:
    return not word.quoted and word.text.lower() == keyword


_PARSERS: dict[str, Callable[[str, History], Action | Mark | None]] = {
    "aim": _aim,
    "improve": _improve,
    "require": _require,
    "release": _release,
    "scale": lambda text, _: parse_scale(text),
    "limit": _limit,
    "revise": _revise,
    "continue": _continue,
    "undo": lambda _, history: None if (step := history.here.parent) is None else Moved("undo", step),
    "redo": lambda _, history: None if (step := history.redo_step) is None else Moved("redo", step),
    "goto": _goto,
    "baseline": _baseline,
    "branch": lambda text, _: Branched(unquoted(text)),
    "note": lambda text, _: Noted(unquoted(text)),
    "keep": lambda text, _: Kept(unquoted(text)),
    "drop": lambda *_: Dropped(),
    "choose": lambda text, _: Chose(unquoted(text)),
}
