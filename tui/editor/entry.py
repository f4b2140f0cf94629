"""The text being typed into a cell, which the grid draws in place."""

from attrs import define


@define
class Entry:
    text: str
    caret: int
    selected: bool = False
    """All of it, so that typing replaces it."""
    overtyped: bool = False
    """Begun by typing over the cell. As in a spreadsheet, left and right then leave it."""

    def insert(self, typed: str) -> None:
        if self.selected:
            self.text, self.caret, self.selected = "", 0, False
        self.text = self.text[: self.caret] + typed + self.text[self.caret :]
        self.caret += len(typed)

    def press(self, key: str) -> None:
        carets = {"left": self.caret - 1, "right": self.caret + 1, "home": 0, "end": len(self.text)}
        if key in carets:
            self.caret, self.selected = max(min(carets[key], len(self.text)), 0), False
        elif key == "ctrl+u" or (self.selected and key in ("backspace", "delete")):
            self.text, self.caret, self.selected = "", 0, False
        elif key in ("backspace", "delete") and (at := self.caret - (key == "backspace")) >= 0:
            self.text, self.caret = self.text[:at] + self.text[at + 1 :], at
