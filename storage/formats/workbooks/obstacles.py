"""Collects all that keeps a workbook from being read, so that its author can mend everything at once."""

from paretrail.engine.errors import ModelError
from paretrail.storage.formats.workbooks.formulas.book import Address, Area, Book, corners
from paretrail.storage.formats.workbooks.formulas.expressions import decisions_in
from paretrail.storage.formats.workbooks.formulas.values import Fault

_SHOWN = 20
_CELLS_NAMED = 4


class Obstacles:
    def __init__(self, book: Book) -> None:
        self._book, self._seen = book, set[Fault]()
        self._found: dict[tuple[str, str], dict[Address | str, Fault]] = {}
        """Each cause and hint has the places where it arises."""

    def add(self, fault: Fault, place: Address | str) -> None:
        """Note the first causes of a fault. One that arose in no cell is given this place."""
        stack = [(fault, place)]
        while stack:
            fault, place = stack.pop()
            place = fault.cell or place
            if fault.cause:
                self._found.setdefault((fault.cause, fault.hint), {}).setdefault(place, fault)
            elif fault not in self._seen:
                self._seen.add(fault)
                stack += ((part, place) for part in reversed(fault.parts))

    def refuse(self, cause: str, hint: str, place: Address | str) -> None:
        self.add(Fault(cause, hint), place)

    def check(self) -> None:
        """Raise ModelError if there are any."""
        told = [(self._places(list(places)), cause + self._over(places)) for (cause, _), places in self._found.items()]
        hint, file = " ".join(dict.fromkeys(hint for _, hint in list(self._found)[:_SHOWN])), self._book.file
        if len(told) == 1:
            raise ModelError(told[0][1], f"{file}, {told[0][0]}", hint)
        if told:
            more = [f"and {len(told) - _SHOWN:,} more"] if told[_SHOWN:] else []
            lines = [f"{place}: {cause}" for place, cause in told[:_SHOWN]]
            raise ModelError("\n  ".join([f"{len(told):,} things keep it from being read:", *lines, *more]), file, hint)

    def _places(self, places: list[Address | str]) -> str:
        first, *others = places[:_CELLS_NAMED]
        sheet = None if isinstance(first, str) else first[0]
        more = [place if isinstance(place, str) else self._book.reference(Area.of(place), sheet) for place in others]
        more += [f"{len(places) - _CELLS_NAMED:,} more"] if places[_CELLS_NAMED:] else []
        place = first if isinstance(first, str) else self._book.place(first)
        return f"{place} (and {', '.join(more)})" if more else place

    def _over(self, places: dict[Address | str, Fault]) -> str:
        """Name some of the decisions that the first fault is about."""
        place, fault = next(iter(places.items()))
        cells = decisions_in(fault.over, _CELLS_NAMED)
        names = [corners(Area.of(c)) if c[0] == place[0] else self._book.reference(Area.of(c)) for c in cells]
        return f", over the decisions in {', '.join(names)}" if names else ""
