"""How a half-typed command could go on."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from attrs import frozen

from paretrail.api.commands.parse import USAGE
from paretrail.api.text.wording import printable
from paretrail.engine.history import History
from paretrail.engine.problem.conditions import quoted

_WORD = re.compile(r""""(?:[^"]|"")*"?|'(?:[^']|'')*'?|[^\s<>=+*"'-][^\s<>=+*]*""")
_MOST = 200


@frozen
class Completions:
    start: int
    """Where the word that they replace begins."""
    words: tuple[str, ...]


def complete(line: str, history: History) -> Completions:
    found = list(_WORD.finditer(line))
    if len(found) > 1 and found[0][0].lower() in ("revise", "baseline"):
        return _files(line, found[1].start())
    start = found.pop().start() if found and found[-1].end() == len(line) else len(line)
    if found and found[0][0].lower() in ("revise", "baseline"):
        return _files(line, start)
    typed = line[start:].strip("\"'").casefold()
    options = [word for word in _options([word[0].lower() for word in found], history) if printable(word) == word]
    first = [word for word in options if word.lstrip('"').casefold().startswith(typed)]
    return Completions(start, tuple(first or [word for word in options if found and typed in word.casefold()])[:_MOST])


def _options(before: list[str], history: History) -> Iterable[str]:
    problem = history.here.state.problem
    model = problem.model
    objectives = list(map(quoted, model.objective_at))
    match before:
        case []:
            return USAGE
        case ["aim", *rest]:
            return [*["ideal"] * (not rest), *(f"{name}=" for name in objectives if name.lower() not in rest)]
        case ["improve", _]:
            return ["by", "holding"]
        case ["improve", _, "by"]:
            return ["1%", "5%", "20%"]
        case ["improve", _, "by", _]:
            return ["holding"]
        case ["improve", *rest]:
            return [name for name in objectives if name.lower() not in rest]
        case ["require", *_]:
            return map(quoted, dict.fromkeys([*model.objective_at, *model.variable_at, *model.constraint_at]))
        case ["release"]:
            return [*(str(requirement.step) for requirement in problem.requirements), "all"]
        case ["scale"]:
            return ["auto", "none"]
        case ["limit"]:
            return [quoted(row.name) for row in model.constraints if (row.lower, row.upper) != (None, None)]
        case ["goto"]:
            return map(quoted, [*history.branches, *filter(None, history.kept.values())])
    return ()


def _files(line: str, start: int) -> Completions:
    folder, begun = os.path.split(line[start:])
    names = [
        path.name + os.sep * is_folder for path, is_folder in entries(folder, begun) if path.name.startswith(begun)
    ]
    return Completions(len(line) - len(begun), tuple(names[:_MOST]))


def entries(folder: str, begun: str) -> list[tuple[Path, bool]]:
    """What is in a folder, each with whether it is one. Hidden files are left out unless a dot is typed."""
    with suppress(OSError, ValueError, RuntimeError), os.scandir(Path(folder).expanduser()) as scan:
        shown = [entry for entry in scan if begun.startswith(".") or not entry.name.startswith(".")]
        return sorted(((Path(entry.path), entry.is_dir()) for entry in shown), key=lambda pair: pair[0].name.casefold())
    return []
