"""Files that the user names: typed, or picked from the disk."""

import os
from pathlib import Path

from textual.content import Content

from paretrail import CommandError
from paretrail.api.commands.completion import entries
from paretrail.api.workspace.files import kind_of_file
from paretrail.tui.view import text
from paretrail.tui.widgets.picker import Picker, matching
from paretrail.tui.words import spread

_Entry = tuple[Path, bool]


def typed_path(words: str) -> Path:
    """Read a typed path.

    Dragging a file onto a terminal puts its name in quotes. A ~ that is nobody's home is part of the name.
    """
    if not words.strip("\"'") or "\0" in words:
        raise CommandError("that is no file's name")
    path = Path(words[1:-1] if words[0] == words[-1] in "\"'" else words)
    try:
        return path.expanduser()
    except RuntimeError:
        return path


class FilePicker(Picker[_Entry]):
    """The dialog that finds a file. Typing narrows the list, or gives a whole path. Picking a folder goes into it."""

    def __init__(self) -> None:
        super().__init__("Open a table, a model or a session", "Type a name or a path", _search, _draw)

    def take(self, item: _Entry) -> None:
        path, is_folder = item
        if is_folder:
            self.field.value = os.path.normpath(typed_path(str(path))).removesuffix(os.sep) + os.sep
            self.field.cursor_position = len(self.field.value)
        else:
            self.dismiss(item)


def _search(typed: str) -> list[_Entry]:
    """List the entries that match. Files of other kinds are listed only once some of their name is typed."""
    folder, begun = os.path.split(typed.strip().strip("\"'"))  # a file dropped on a terminal comes in quotes
    listed = [entry for entry in entries(folder, begun) if begun or entry[1] or kind_of_file(entry[0])]
    found = matching(begun, sorted(listed, key=lambda entry: entry[1]), lambda entry: entry[0].name)
    up = [(Path(folder, ".."), True)] if "..".startswith(begun) else []
    return [*sorted(found, key=lambda entry: entry[0].name != begun), *up]


def _draw(entry: _Entry, width: int) -> Content:
    path, is_folder = entry
    return (
        text(path.name + os.sep, "$here")
        if is_folder
        else spread(text(path.name), text(kind_of_file(path), "$quiet"), width)
    )
