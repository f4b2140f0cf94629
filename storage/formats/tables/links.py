"""The columns of a table that tie its rows together: prerequisites, exclusions and groups."""

import re
from collections.abc import Iterator
from math import floor

from paretrail.engine.errors import suggestion
from paretrail.engine.exact import Number
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow
from paretrail.storage.formats.tables.cells import CellGrid, fold, is_broken, text_of
from paretrail.storage.limits import RepeatedText

_NOTHING = ("", "-", "–", "—", "none", "n/a")
_OR = re.compile(r" or ", re.IGNORECASE)


class Links:
    def __init__(self, grid: CellGrid, body: list[int], columns: list[DraftColumn]) -> None:
        self._grid, self._body, self._columns = grid, body, columns
        self._exact = {column.name: j for j, column in enumerate(columns)}
        self._alike: dict[str, list[int]] = {}
        self._repeated = RepeatedText(grid.whole)

    def _find(self, name: str) -> int | None:
        if name in self._exact:
            return self._exact[name]
        if not self._alike:
            for j, column in enumerate(self._columns):
                self._alike.setdefault(fold(column.name), []).append(j)
        alike = self._alike.get(fold(name), [])
        return alike[0] if len(alike) == 1 else None

    def _listed(self, row: int, column: int) -> Iterator[tuple[int, ...]]:
        """Yield the rows that a cell names. Those joined by `or` come together. A whole name is matched first."""
        text = text_of(self._grid.at(row, column))
        for part in [text] if text in self._exact else map(str.strip, text.split(";")):
            is_one = self._find(part) is not None or None not in map(self._find, _OR.split(part))
            pieces = [part] if is_one else [name.strip() for name in part.split(",")]
            if pieces[1:] and any(_OR.search(piece) and self._find(piece) is None for piece in pieces):
                cause = f"in {part[:60]!r} it is not clear whether a comma means and or or"
                raise self._grid.error(row, column, cause, "Write `A or B or C` for any one, and `A; B` for both.")
            for piece in pieces:
                names = [piece] if self._find(piece) is not None else _OR.split(piece)
                if found := tuple(dict.fromkeys(j for name in names for j in self._named(name, row, column))):
                    yield found

    def _named(self, name: str, row: int, column: int) -> Iterator[int]:
        if (j := self._find(name)) is not None:
            yield j
        elif fold(name) not in _NOTHING:
            hint = f"{suggestion(name, self._exact)} Part several names with a semicolon."
            raise self._grid.error(row, column, f"no row is named {name[:60]!r}", hint)

    def prerequisites(self, column: int) -> Iterator[DraftRow]:
        """Yield the row decision <= U * (one + or + another) for each decision, of at most U, that needs others."""
        for j, (row, decision) in enumerate(zip(self._body, self._columns, strict=True)):
            for either in dict.fromkeys(self._listed(row, column)):
                if j in either:
                    raise self._grid.error(row, column, f"{decision.name!r} needs itself", "Name another row.")
                for other in map(self._columns.__getitem__, either):
                    self._check_needed(row, column, decision, other)
                self._repeated.add(decision.name)
                most = max(floor(decision.upper or 0), 1) if decision.integer else decision.upper or 0
                name = f"{decision.name} needs {' or '.join(self._columns[k].name for k in either)}"
                yield DraftRow(name, {j: 1} | dict.fromkeys(either, -most), upper=0)

    def exclusions(self, column: int) -> Iterator[tuple[str, int, int]]:
        """Yield each pair of decisions of which at most one may be taken, with a name for that."""
        seen: set[frozenset[int]] = set()
        for j, (row, decision) in enumerate(zip(self._body, self._columns, strict=True)):
            for k in (k for either in self._listed(row, column) for k in either):
                if j == k:
                    raise self._grid.error(row, column, f"{decision.name!r} excludes itself", "Name another row.")
                if (pair := frozenset((j, k))) not in seen:
                    seen.add(pair)
                    self._repeated.add(decision.name)
                    yield f"{decision.name} excludes {self._columns[k].name}", j, k

    def _check_needed(self, row: int, column: int, decision: DraftColumn, other: DraftColumn) -> None:
        if decision.upper is None or any(end is None or end < 0 for end in (decision.lower, other.lower)):
            cause = f"{decision.name!r} needs {other.name!r}, which takes an upper bound and no negative amounts"
            raise self._grid.error(row, column, cause, "Give both rows bounds of 0 or more.")
        if not other.integer:
            self._check_share(row, column, decision, other)

    def _check_share(self, row: int, column: int, decision: DraftColumn, other: DraftColumn) -> None:
        """An amount can be as small as one likes, so needing it means something only if it is a share."""
        if other.upper != 1:
            cause = f"{decision.name!r} needs {other.name!r}, which is an amount, and does not say how much of it"
            raise self._grid.error(row, column, cause, "Have both rows need a yes/no row, or link them with a limit.")
        self._grid.guess(f"What needs the share {other.name!r} is done to at most the same share.")

    def labels(self, column: int) -> dict[int, str]:
        """Give the label of each decision that has one."""
        cells = enumerate(self._grid.at(row, column) for row in self._body)
        return {j: text_of(cell) for j, cell in cells if fold(cell) not in _NOTHING and not is_broken(cell)}

    def groups(self, column: int, title: str, lower: Number | None, upper: Number | None) -> list[DraftRow]:
        groups: dict[str, DraftRow] = {}
        spellings: dict[str, str] = {}
        heading = title[:60]
        for j, (row, decision) in enumerate(zip(self._body, self._columns, strict=True)):
            name = text_of(self._grid.at(row, column))
            key = fold(name)
            if is_broken(self._grid.at(row, column)):
                cause = f"{name[:60]!r} is a formula without a value, not the name of a group"
                raise self._grid.error(row, column, cause, "Mend it in a spreadsheet, or clear the cell, and save.")
            if key in _NOTHING:
                if key.isascii() and key[1:]:
                    self._grid.guess(f"In {heading!r}, {name!r} is read as no group.")
                continue
            if spellings.setdefault(key, name) != name:
                self._grid.guess(f"In {heading!r}, {name!r} is read as the group {spellings[key]!r}.")
            if ";" in name:
                self._grid.guess(f"In {heading!r}, {name!r} is read as the name of one group.")
            if decision.upper is None or decision.upper > 1 or not decision.integer:
                self._grid.guess(f"The limit on each {heading!r} counts units, where a decision is more than yes/no.")
            if key not in groups:
                self._repeated.add(title)
                groups[key] = DraftRow(f"{title} {name}", lower=lower, upper=upper)
            groups[key].terms[j] = 1
        return list(groups.values())
