"""Reads MPS, free or fixed, with the several objectives of Gurobi, CPLEX and PolySCIP."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf

from paretrail.engine.errors import ModelError, suggestion
from paretrail.engine.exact import Number, plain
from paretrail.engine.problem.model import Sense
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, listed
from paretrail.storage.formats.common.numerals import Numerals, finite
from paretrail.storage.formats.solvers import mps_logic
from paretrail.storage.formats.solvers.mps_dialects import Dialect, apply_dialect, dialect_of
from paretrail.storage.formats.solvers.remarks import Remarks, weighted

_REFUSED = ("QSECTION", "CSECTION", "SETS", "PWLCON", "PWLNAM", "PWL")
_SECTIONS = (
    "NAME",
    "OBJSENSE",
    "OBJSEN",
    "OBJNAME",
    "ROWS",
    "LAZYCONS",
    "USERCUTS",
    "COLUMNS",
    "RHS",
    "RANGES",
    "BOUNDS",
    *mps_logic.SECTIONS,
)
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_ADVICE = ("IMPORTANCES", "PRIORITIES", "PRIORITY", "BRANCH", "ORDER")
"""These sections only guide a solver's search, and some writers put them after ENDATA."""
_FORTRAN = re.compile(r"([+-]?[0-9.]+)[dD]([+-]?[0-9]+)")
_STARRED = re.compile(r"\*\w+\*")
_WITH_VALUE, _WITHOUT_VALUE = ("UP", "LO", "FX", "LI", "UI", "SC", "SI"), ("FR", "MI", "PL", "BV")


class _Misshapen(ValueError):
    """A line that may yet make sense if its names have spaces."""


class _MpsNumerals(Numerals):
    """Also reads Fortran's exponents, such as 6.0D0."""

    def __missing__(self, text: str) -> Number:
        fortran = _FORTRAN.fullmatch(text)
        return self[f"{fortran[1]}e{fortran[2]}"] if fortran else super().__missing__(text)

    def bound(self, text: str) -> Number | float:
        return super().bound(_FORTRAN.sub(r"\1e\2", text) if "D" in text or "d" in text else text)

    def limit(self, text: str) -> Number | float:
        return super().limit(_FORTRAN.sub(r"\1e\2", text) if "D" in text or "d" in text else text)


def read_mps(text: str, draft: ModelDraft, bare_objectives: bool = False) -> None:
    """Read MPS into the draft. `bare_objectives` is for .mop files, where each N row is known to be an objective."""
    if not re.search(r"^[ \t]*+ENDATA\b", text[max(text.rfind("\nENDATA"), 0) :], re.MULTILINE | re.IGNORECASE):
        cause = "the file stops without ENDATA, so it is cut short"
        raise ModelError(cause, draft.place(text.rstrip().count("\n") + 1), "Save the model again.")
    remarks = Remarks(text, "*", draft)
    reader = _Reader(draft, _MpsNumerals(draft, remarks.fractions()), dialect_of(text))
    reader.read(text)
    reader.finish(bare_objectives or draft.exact)
    remarks.restore()


class _Reader:
    def __init__(self, draft: ModelDraft, numerals: Numerals, dialect: Dialect) -> None:
        self.draft, self.numerals, self.dialect = draft, numerals, dialect
        self.line, self.section = 0, ""
        self.sense: Sense | None = None
        self.rows: dict[str, DraftRow] = {}
        self.kinds: dict[str, str] = {}
        self.weights: dict[str, Number] = {}
        self.cuts: set[str] = set()
        self.columns: dict[str, int] = {}
        self.marked = self.ended = False
        self.sides: dict[str, dict[str, Number | float]] = {"RHS": {}, "RANGES": {}}
        self.vectors: dict[str, str] = {}
        self.bounded: dict[int, set[str]] = {}
        self.sections = mps_logic.LogicSections(draft, numerals, self.columns, self.rows, lambda: self.line)

    def error(self, cause: str, hint: str) -> ModelError:
        return ModelError(cause, self.draft.place(self.line), hint)

    def read(self, text: str) -> None:
        handlers: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._row),
            **dict.fromkeys(("OBJSENSE", "OBJSEN"), self._sense),
            **dict.fromkeys(("NAME", "OBJNAME", *_ADVICE), lambda _: None),
            **dict.fromkeys(("RHS", "RANGES"), self._side),
            **dict.fromkeys(mps_logic.SECTIONS, self.sections.read),
            "COLUMNS": self._entry,
            "BOUNDS": self._bound,
        }
        for self.line, line in enumerate(text.split("\n"), 1):
            fields = line.split()
            if not fields or (fields[0][0] == "*" and not self._is_starred_name(line, fields)):
                if said := re.fullmatch(r"\*SENSE:(Max|Min)imize\s*", line):
                    self._sense([said[1]])
            elif self.ended and not self._is_advice(fields):
                raise self.error("there is more after ENDATA", "Keep one model in a file, with ENDATA last.")
            elif not (self._may_be_heading(line, fields) and self._heading(fields)):
                if self.section in _REFUSED:
                    raise self.error(f"the section {self.section} cannot be read", "Save the model as LP.")
                if not self.section or (self.section == "NAME" and len(fields) > 1):
                    raise self.error(f"expected NAME or ROWS, but found {fields[0][:40]!r}", "Check that this is MPS.")
                self._handle(handlers[self.section], line, fields)

    def _may_be_heading(self, line: str, fields: list[str]) -> bool:
        """A heading may be indented if it stands alone, but so does each argument of a general constraint."""
        is_argument = self.section == "GENCONS" and fields[0] in self.columns
        return not line[0].isspace() or (len(fields) == 1 and not is_argument)

    def _is_starred_name(self, line: str, fields: list[str]) -> bool:
        """Tell a line that starts with one of Xpress's names, such as *RHS*, from a comment."""
        if line[0] == "*" and not _STARRED.fullmatch(fields[0]):
            return False
        if self.section == "COLUMNS":
            return line[0] != "*" or (len(fields) in (3, 5) and fields[1] in self.rows)
        if self.section not in self.sides or fields[0] == "*" or not 2 <= len(fields) <= 5:
            return False
        return all(name in self.rows for name in fields[len(fields) % 2 :: 2])

    def _is_advice(self, fields: list[str]) -> bool:
        word = fields[0].upper()
        if len(fields) == 1 and word in (*_ADVICE, "ENDATA"):
            return True
        return self.section in _ADVICE and not (len(fields) <= 2 and word in (*_SECTIONS, *_REFUSED))

    def _handle(self, handler: Callable[[list[str]], None], line: str, fields: list[str]) -> None:
        try:
            try:
                handler(fields)
            except _Misshapen:
                for spaced in self._with_spaces(line):
                    if spaced != fields and " ".join(spaced).split() == fields:
                        with suppress(_Misshapen):
                            return handler(spaced)
                raise
        except ValueError as error:
            cause, hint = (*error.args, "Correct the line.")[:2]
            raise self.error(cause, hint) from None

    def _with_spaces(self, line: str) -> Iterator[list[str]]:
        """Split a line by the standard columns, and then by those of CPLEX, which widens them to fit its names."""
        yield [field for start, end in _FIELDS if (field := line[start:end].strip())]
        if weighted_row := re.fullmatch(r" (N)  (.*\S)" + r" ++([-+.\deE]++)" * 4, line.rstrip()):
            yield list(weighted_row.groups())
        yield [field for field in (line[:4].strip(), *map(str.strip, line[4:].split("  "))) if field]

    def _heading(self, fields: list[str]) -> bool:
        word = fields[0].upper()
        if word in ("OBJSENSE", "OBJSEN") and fields[1:]:
            self._handle(self._sense, "", fields[1:])
        elif word in _ADVICE and len(fields) == 1:
            self.draft.guess(f"The section {word} is left out: it only helps a solver, and removes no plan.")
        elif word not in (*_SECTIONS, *_REFUSED, "ENDATA"):
            if len(fields) == 1 and self.section in ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"):
                raise self.error(f"{fields[0][:40]!r} is not a section that can be read", suggestion(word, _SECTIONS))
            return False
        elif len(fields) > 2 and word != "NAME":
            return False
        if word in mps_logic.SECTIONS:
            objective = next((name for name, kind in self.kinds.items() if kind == "N"), "")
            self.sections.begin(word, fields[-1] if word == "QCMATRIX" else objective)
        self.section = word
        self.ended |= word == "ENDATA"
        return True

    def _sense(self, fields: list[str]) -> None:
        if not re.fullmatch(r"(MAX|MIN)(IMI[SZ]E|IMUM)?", " ".join(fields).upper()):
            raise ValueError(f"{' '.join(fields)[:40]!r} is not a sense", "Write MAX or MIN.")
        self.sense = "max" if fields[0].upper().startswith("MAX") else "min"

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        attributes = kind == "N" and len(fields) == 6
        if kind not in ("N", "E", "L", "G") or not (len(fields) == 2 or attributes):
            raise _Misshapen(
                "a row is N, E, L or G and a name", "An objective may add priority, weight, abstol, reltol."
            )
        name = fields[1]
        if name in self.rows:
            raise ValueError(f"more than one row is named {name!r}", "Give each its own name.")
        self.rows[name], self.kinds[name] = DraftRow(name, line=self.line), kind
        if attributes:
            self.weights[name] = self.numerals[fields[3]]
        if self.section == "USERCUTS":
            self.cuts.add(name)

    def _check_pairs(self, fields: list[str]) -> None:
        """Check that the fields are one or two pairs of a row and a number."""
        if len(fields) not in (2, 4):
            raise _Misshapen("expected a name, then one or two pairs of a row and a number", "Correct the line.")
        for name in fields[::2]:
            if name not in self.rows:
                # Working out a suggestion for each line of a file in fixed columns would be slow.
                raise _Misshapen(f"no row is named {name[:40]!r}", "List it under ROWS, or correct its name.")

    def _entry(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[-2].upper() in ("'MARKER'", '"MARKER"'):
            marker = fields[-1].strip("'\"").upper()
            if marker not in ("INTORG", "INTEND"):
                raise ValueError(f"the marker {marker[:40]!r} cannot be read", "State each set in a section SOS.")
            self.marked = marker == "INTORG"
            return
        self._check_pairs(fields[1:])
        j = self.columns.get(fields[0])
        if j is None:
            j = self._column(fields[0])
        for at in range(1, len(fields), 2):
            terms = self.rows[fields[at]].terms
            if j in terms:
                raise ValueError(f"{fields[0]!r} has a duplicate entry in row {fields[at]!r}", "Keep one of them.")
            terms[j] = self.numerals[fields[at + 1]]

    def _column(self, name: str) -> int:
        self.columns[name] = len(self.columns)
        self.draft.columns.append(DraftColumn(name, integer=self.marked, line=self.line))
        return self.columns[name]

    def _one_vector(self, name: str) -> None:
        if name and self.vectors.setdefault(self.section, name) != name:
            cause = f"{self.section} has a second set, {name!r}, after {self.vectors[self.section]!r}"
            raise ValueError(cause, "Keep the one that is meant.")

    def _side(self, fields: list[str]) -> None:
        named = len(fields) % 2
        self._check_pairs(fields[named:])
        self._one_vector(fields[0] if named else "")
        values = self.sides[self.section]
        for name, text in zip(fields[named::2], fields[named + 1 :: 2], strict=True):
            if name in values:
                raise ValueError(f"row {name!r} has a duplicate entry under {self.section}", "Keep one of them.")
            values[name] = self.numerals[text] if self.kinds[name] == "N" else self.numerals.limit(text)

    def _bound(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind not in (*_WITH_VALUE, *_WITHOUT_VALUE):
            raise ValueError(
                f"{fields[0][:40]!r} is not a kind of bound", "Use UP, LO, FX, FR, MI, PL, BV, LI, UI or SC."
            )
        # The set's name may be left out, and a kind without a value may be given one all the same.
        valued = kind in _WITH_VALUE or (
            len(fields) > 2 and fields[-2] in self.columns and (len(fields) == 4 or fields[-1] not in self.columns)
        )
        names = fields[1 : len(fields) - valued]
        if len(names) not in (1, 2):
            raise _Misshapen("a bound is its kind, a set's name, a column and a number", "Correct the line.")
        if names[-1] not in self.columns:
            raise _Misshapen(f"no column is named {names[-1][:40]!r}", "List it under COLUMNS, or correct its name.")
        self._one_vector(names[0] if names[1:] else "")
        j = self.columns[names[-1]]
        value = self.numerals.bound(fields[-1]) if kind in _WITH_VALUE else 0
        lower = {"LO": value, "LI": value, "FX": value, "FR": -inf, "MI": -inf}.get(kind)
        upper = {"UP": value, "UI": value, "FX": value, "FR": inf, "PL": inf}.get(kind)
        if kind in ("SC", "SI"):
            upper = value or inf
            self.sections.logic.semicontinuous(j)
        column, given = self.draft.columns[j], self.bounded.setdefault(j, set())
        if kind in given:
            raise ValueError(f"{column.name!r} has a duplicate {kind} bound", "Keep one of them.")
        given.add(kind)
        column.integer |= kind in ("BV", "LI", "UI", "SI")
        column.lower = column.lower if lower is None else finite(lower, -1)
        column.upper = column.upper if upper is None else finite(upper, 1)

    def finish(self, sure: bool) -> None:
        """Make rows and objectives of what was read. If `sure`, it is no guess that each N row is an objective."""
        self._default_bounds()
        draft = self.draft
        free = [row for name, row in self.rows.items() if self.kinds[name] == "N"]
        chosen = [row for row in free if row.name in self.weights]
        chosen = chosen or [row for row in free if row.name != "NoObj" or any(row.terms.values())]
        for row in chosen:
            row.sense = weighted(self.sense or "min", self.weights.get(row.name, 1), row.name, draft)
        draft.objectives = chosen
        for name, row in self.rows.items():
            self.line = row.line
            try:
                self._set_limits(row)
            except ValueError as error:
                raise self.error(f"row {name!r}: {error}", "Correct its right side.") from None
            if (
                not row.sense
                and name not in self.cuts
                and name not in self.sections.switched
                and (draft.exact or name != "NoObj")
            ):
                draft.rows.append(row)
        if self.cuts:
            draft.guess("User cuts are left out: they only help a solver, and remove no plan.")
        if len(chosen) > 1 and not self.weights and not sure:
            draft.presumed = f"Each N row is read as an objective, all to be {chosen[0].sense}imised."
        if chosen:
            apply_dialect(self.dialect, draft, has_sense=self.sense is not None, has_weights=bool(self.weights))
        self.sections.logic.add_all()

    def _default_bounds(self) -> None:
        binary, negative = [], []
        for j, column in enumerate(self.draft.columns):
            kinds = self.bounded.get(j, set())
            if "BV" in kinds:
                # Gurobi writes FX and then BV for a fixed binary, so BV must not undo the other bounds.
                column.upper = column.upper if kinds & {"UP", "UI", "FX"} else 1
            elif column.integer and not kinds:
                column.upper = 1
                binary.append(column.name)
            elif kinds <= {"UP", "UI"} and column.upper is not None and column.upper < 0:
                column.lower = None
                negative.append(column.name)
        self.draft.keep_binary(self.draft.columns[j] for j, kinds in self.bounded.items() if "BV" in kinds)
        if binary:
            self.draft.guess(f"Integer columns with no bound at all are read as 0 or 1: {listed(binary)}.")
        if negative:
            self.draft.guess(f"A negative upper bound and no lower one leaves no lower bound: {listed(negative)}.")

    def _set_limits(self, row: DraftRow) -> None:
        kind, side, span = self.kinds[row.name], self.sides["RHS"].get(row.name, 0), self.sides["RANGES"].get(row.name)
        if kind == "N":
            row.constant = -(finite(side, 1) or 0)
            return
        lower, upper = -inf if kind == "L" else side, inf if kind == "G" else side
        if span is not None:
            if isinstance(side, float):
                raise ValueError("it has a range, but no finite right side")
            if kind == "G" or (kind == "E" and span > 0):
                upper = side + max(span, -span)
            else:
                lower = side - max(span, -span)
        row.lower, row.upper = (None if end is None else plain(end) for end in (finite(lower, -1), finite(upper, 1)))
