"""How a half-typed command could go on."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from attrs import frozen

from paretrail.api.commands.table import COMMANDS
from paretrail.api.text.wording import printable
from paretrail.engine.history import History

_WORD = re.compile(r""""(?:[^"]|"")*"?|'(?:[^']|'')*'?|[^\s<>=+*"'-][^\s<>=+*]*""")
_MOST = 200


@frozen
class Completions:
    start: int
    """Where the word that they replace begins."""
    words: tuple[str, ...]


def complete(line: str, history: History) -> Completions:
    """Return the words that could take the place of the last one of a line, or follow it."""
    found = list(_WORD.finditer(line))
    command = COMMANDS.get(found[0][0].lower()) if found else None
    takes_file = command is not None and command.argument == "file"
    if takes_file and len(found) > 1:
        return _files(line, found[1].start())
    start = found.pop().start() if found and found[-1].end() == len(line) else len(line)
    if takes_file and found:
        return _files(line, start)
    offered: Iterable[str] = COMMANDS
    if found:
        offered = command.complete([word[0].lower() for word in found[1:]], history) if command else ()
    typed = line[start:].strip("\"'").casefold()
    options = [word for word in offered if printable(word) == word]
    first = [word for word in options if word.lstrip('"').casefold().startswith(typed)]
    return Completions(start, tuple(first or [word for word in options if found and typed in word.casefold()])[:_MOST])


def _files(line: str, start: int) -> Completions:
    folder, begun = os.path.split(line[start:])
    names = [
        path.name + os.sep if is_folder else path.name
        for path, is_folder in entries(folder, begun)
        if path.name.startswith(begun)
    ]
    return Completions(len(line) - len(begun), tuple(names[:_MOST]))


def entries(folder: str, begun: str) -> list[tuple[Path, bool]]:
    """List a folder's entries, each with whether it is a folder. Hidden files are left out unless a dot is typed."""
    with suppress(OSError, ValueError, RuntimeError), os.scandir(Path(folder).expanduser()) as scan:
        shown = [entry for entry in scan if begun.startswith(".") or not entry.name.startswith(".")]
        return sorted(((Path(entry.path), entry.is_dir()) for entry in shown), key=lambda pair: pair[0].name.casefold())
    return []
