"""The sections of an MPS file that state logic. Each method reads one line, and raises ValueError with the cause."""

from collections.abc import Callable, Mapping
from functools import partial

from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats.common.draft import DraftRow, ModelDraft, nonlinear
from paretrail.storage.formats.common.logic import Breakpoint
from paretrail.storage.formats.common.numerals import Numerals
from paretrail.storage.formats.solvers.logic import GENERAL, NONLINEAR, FileLogic

SECTIONS = ("QCMATRIX", "QMATRIX", "QUADOBJ", "SOS", "INDICATORS", "GENCONS", "PWLOBJ")

Handler = Callable[[list[str]], None]


class LogicSections:
    """`line` gives the number of the line that is being read."""

    def __init__(
        self,
        draft: ModelDraft,
        numerals: Numerals,
        columns: Mapping[str, int],
        rows: Mapping[str, DraftRow],
        line: Callable[[], int],
    ) -> None:
        self.logic = FileLogic(draft)
        self.switched: set[str] = set()
        """The rows that hold only under an indicator."""
        self._draft, self._numerals, self._columns, self._rows, self._line = draft, numerals, columns, rows, line
        self._section = self._row = ""
        self._member: Handler | None = None
        """Reads the lines of the set or the general constraint that was begun last."""
        self._points: dict[int, list[Breakpoint]] = {}

    def begin(self, section: str, row: str) -> None:
        """Start a section. `row` is that to which its quadratic terms belong."""
        self._section, self._row, self._member = section, row, None

    def read(self, fields: list[str]) -> None:
        handlers = {"SOS": self._set, "INDICATORS": self._indicator, "GENCONS": self._general, "PWLOBJ": self._point}
        handlers.get(self._section, self._quadratic)(fields)

    def _column(self, name: str) -> int:
        if name not in self._columns:
            raise ValueError(f"no column is named {name[:40]!r}", "List it under COLUMNS, or correct its name.")
        return self._columns[name]

    def _named_row(self, name: str) -> DraftRow:
        if name not in self._rows:
            raise ValueError(f"no row is named {name[:40]!r}", "List it under ROWS, or correct its name.")
        return self._rows[name]

    def _quadratic(self, fields: list[str]) -> None:
        """An objective has half of its matrix, and QUADOBJ lists only one triangle of that."""
        if len(fields) != 3:
            raise ValueError("a quadratic term is two columns and a number")
        first, second = map(self._column, fields[:2])
        is_halved = self._section == "QMATRIX" or (self._section == "QUADOBJ" and first == second)
        size = ratio(self._numerals[fields[2]], 2 if is_halved else 1)
        self.logic.product(self._named_row(self._row), size, first, second, self._line())

    def _indicator(self, fields: list[str]) -> None:
        if len(fields) != 4 or fields[0].upper() != "IF" or self._numerals[fields[3]] not in (0, 1):
            raise ValueError("an indicator is IF, a row, a column, and 0 or 1")
        if fields[1] in self.switched:
            raise ValueError(f"the row {fields[1]!r} has a second indicator", "Give each indicator a row of its own.")
        self.switched.add(fields[1])
        is_on = self._numerals[fields[3]] == 1
        self.logic.indicator(self._column(fields[2]), is_on, self._named_row(fields[1]), self._line())

    def _set(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind in ("S1", "S2") and not self._is_member(fields):
            members: list[tuple[int, Number]] = []
            names = [word for word in fields[1:3] if word != "SOS"]
            self.logic.sos(names[0] if names else "", 1 if kind == "S1" else 2, members, self._line())
            self._member = partial(self._add_member, members)
        elif self._member is None:
            raise ValueError("a set starts with S1 or S2, and its name")
        else:
            self._member(fields)

    def _is_member(self, fields: list[str]) -> bool:
        """Tell a column that is called S1 from the start of a set."""
        return self._member is not None and fields[0] in self._columns and fields[-1][0] in "+-.0123456789"

    def _add_member(self, members: list[tuple[int, Number]], fields: list[str]) -> None:
        # Some writers put the set's name first, or a colon between the column and its weight.
        words = fields[-2:] if fields[1:] and ":" not in fields[-1] else fields[-1].rsplit(":", 1)
        if len(words) != 2 or len(fields) > 3:
            raise ValueError("a member of a set is a column and its weight")
        members.append((self._column(words[0]), self._numerals[words[1]]))

    def _general(self, fields: list[str]) -> None:
        kind, line = fields[0].upper(), self._line()
        if len(fields) < 2 or (fields[0] in self._columns and fields[1] in self._columns and self._member):
            kind = ""
        if kind in NONLINEAR:
            raise nonlinear(f"the general constraint {kind}", self._draft.place(line))
        if kind in GENERAL:
            parts: list[Linear] = []
            self.logic.general(fields[1], kind, parts, line)
            self._member = partial(self._add_argument, parts)
        elif kind == "PWL":
            self._member = partial(self._begin_line, fields[1])
        elif self._member is None:
            raise ValueError(f"{fields[0][:40]!r} is no general constraint", f"Use {', '.join(GENERAL)} or PWL.")
        else:
            self._member(fields)

    def _add_argument(self, parts: list[Linear], fields: list[str]) -> None:
        if len(fields) != 1:
            raise ValueError("an argument is one column, or a number")
        is_number = fields[0] not in self._columns and fields[0][0] in "+-.0123456789"
        parts.append(Linear(constant=self._numerals[fields[0]]) if is_number else Linear.unit(self._column(fields[0])))

    def _begin_line(self, name: str, fields: list[str]) -> None:
        if len(fields) != 2:
            raise ValueError("PWL starts with its two columns, x and then y")
        points: list[Breakpoint] = []
        self.logic.piecewise(name, self._column(fields[1]), self._column(fields[0]), points, self._line())
        self._member = lambda pair: points.append(self._pair(pair))

    def _point(self, fields: list[str]) -> None:
        if (j := self._column(fields[0])) not in self._points:
            self.logic.piecewise_objective(j, self._points.setdefault(j, []), self._line())
        self._points[j].append(self._pair(fields[1:]))

    def _pair(self, fields: list[str]) -> Breakpoint:
        if len(fields) != 2:
            raise ValueError("a point is two numbers")
        return self._numerals[fields[0]], self._numerals[fields[1]]
