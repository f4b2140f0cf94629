"""Lays a model out as the columns and rows that LP and MPS files can hold, under names that solvers accept.

What the formats cannot say goes into comments, from which `remarks` gives the model back.
"""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Context

from paretrail.engine.exact import Number, magnitude, places, spell
from paretrail.engine.problem.model import Linear, Model
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, unused_name
from paretrail.storage.formats.solvers.lp_tokens import KEYWORDS
from paretrail.storage.formats.solvers.remarks import ADDED_COLUMN, BANNER, NO_LOWER_LIMIT, RemarkKind, remarks_for

_RESERVED = {
    *KEYWORDS,
    *("free", "priority", "weight", "abstol", "reltol"),
    *("noobj", "rhs", "rng", "bnd", "name", "marker", "rows", "columns", "ranges", "endata", "objsense", "objsen"),
    *("objname", "qsection", "qmatrix", "qcmatrix", "quadobj", "csection", "indicators", "sets"),
}
# CPLEX takes the start of e1 or eel for an exponent, and C's strtod takes that of inflow or nanny for a number.
_PLAIN = re.compile(r"(?!(?i:e(?![a-df-z_])|inf|nan))[A-Za-z_][\w.#(),]{0,199}", re.ASCII)
_ROUNDING = Context(prec=20)  # A double needs only 17 digits.


class FileLayout:
    """Holds a model as `draft`, whose rows have no constants, and the `remarks` that go before it.

    With `single_objective`, each objective is a free variable that an equation defines, and the draft's only
    objective is the first of those. Otherwise the objectives stay as they are, which only Gurobi and CPLEX can read.
    """

    def __init__(self, model: Model, single_objective: bool) -> None:
        self.draft, self.remarks = ModelDraft(), [BANNER]
        self._column_names: set[str] = set()
        self._row_names: set[str] = set()
        self._one: int | None = None
        self._rounded: dict[Number, str] = {}
        if model.continuous:
            self.remarks += remarks_for("continuous", "*", "each is a decision, and is not substituted out")
        names = self._choose("variable", model.variable_at, self._column_names)
        for name, variable in zip(names, model.variables, strict=True):
            self.draft.columns.append(DraftColumn(name, variable.lower, variable.upper, variable.kind == "integer"))
            if variable.description:
                self.remarks += remarks_for("description", name, variable.description)
        taken = self._column_names if single_objective else self._row_names
        objectives = self._choose("objective", model.objective_at, taken)
        for name, row in zip(
            self._choose("constraint", model.constraint_at, self._row_names), model.constraints, strict=True
        ):
            self.draft.rows.append(DraftRow(name, self._terms(row.expression), lower=row.lower, upper=row.upper))
            if self.draft.rows[-1].is_total:
                self.draft.rows[-1].lower = NO_LOWER_LIMIT
                self.remarks += remarks_for("total", name, "")
        for name, objective in zip(objectives, model.objectives, strict=True):
            self.draft.objectives.append(DraftRow(name, self._terms(objective.expression), sense=objective.sense))
            if objective.resolution is not None:
                self.remarks += remarks_for("resolution", name, spell(objective.resolution))
        if single_objective:
            self._define_objectives()
        # A column exists only through its entries: MPS has no other way to list it, and CPLEX drops it from LP.
        used = {j for row in (*self.draft.objectives, *self.draft.rows) for j in row.terms}
        self.draft.objectives[0].terms |= {j: 0 for j in range(len(self.draft.columns)) if j not in used}

    def spell(self, value: Number) -> str:
        """Spell a number as a decimal. One that never ends is rounded, and a new remark keeps its fraction."""
        if type(value) is int or places(value) is not None:
            return spell(value)
        size = magnitude(value)
        if size not in self._rounded:
            self._rounded[size] = str(_ROUNDING.divide(size.numerator, size.denominator))
            self.remarks += remarks_for("fraction", self._rounded[size], spell(size))
        return f"-{self._rounded[size]}" if value < 0 else self._rounded[size]

    def add_slack(self, row: DraftRow) -> None:
        """Turn a range into an equation with a bounded slack, as Gurobi and CPLEX do."""
        if row.lower is not None and row.upper is not None and not row.is_equation:
            row.terms[self._add_column(unused_name(f"Rg{row.name}", self._column_names), 0, row.upper - row.lower)] = 1
            row.lower = row.upper

    def _add_column(self, name: str, lower: Number | None, upper: Number | None) -> int:
        self.draft.columns.append(DraftColumn(name, lower, upper))
        return len(self.draft.columns) - 1

    def _terms(self, expression: Linear) -> dict[int, Number]:
        """Solvers disagree on how a constant is written, so it multiplies a column that is fixed at 1."""
        terms = dict(zip(expression.variables, expression.coefficients, strict=True))
        if expression.constant:
            if self._one is None:
                self._one = self._add_column(unused_name("Constant", self._column_names), 1, 1)
            terms[self._one] = expression.constant
        return terms

    def _define_objectives(self) -> None:
        defined = []
        for row in self.draft.objectives:
            j = self._add_column(row.name, None, None)
            name = unused_name(f"define_{row.name}", self._row_names)
            self.draft.rows.append(DraftRow(name, row.terms | {j: -1}, lower=0, upper=0))
            self.remarks += remarks_for("sense", row.name, row.sense or "")
            defined.append((j, row.sense))
        j, sense = defined[0]
        self.draft.objectives = [DraftRow(unused_name("objective", self._row_names), {j: 1}, sense=sense)]

    def _choose(self, kind: RemarkKind, given: Iterable[str], taken: set[str]) -> list[str]:
        names = list(given)
        kept = {name for name in names if _is_plain(name) and name not in taken}
        taken |= kept
        written = [name if name in kept else unused_name(_plainer(name), taken) for name in names]
        for new, old in zip(written, names, strict=True):
            if new != old:
                self.remarks += remarks_for(kind, new, old)
        return written


def _is_plain(name: str) -> bool:
    return bool(_PLAIN.fullmatch(name)) and name.lower() not in _RESERVED and not re.fullmatch(ADDED_COLUMN, name)


def _plainer(name: str) -> str:
    if _is_plain(indexed := name.replace("[", "(").replace("]", ")")):
        return indexed
    ascii_only = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"\W+", "_", ascii_only).strip("_")[:60] or "x"
    return stem if _is_plain(stem) else f"_{stem}"
