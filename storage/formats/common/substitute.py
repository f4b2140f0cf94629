"""Removes the continuous columns that modelling tools add to integer models, keeping their bounds.

A fixed column becomes a constant. One that is alone among whole-number columns in an equation is either that row's
slack, and widens it to a range, or is defined by it, and becomes a total under its own name. Each step is exact.
"""

from collections.abc import Collection
from fractions import Fraction
from math import lcm

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, places, plain, ratio
from paretrail.engine.problem.model import within
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, listed
from paretrail.storage.limits import MAX_FILL

_MAX_BITS = 2000


def substitute(draft: ModelDraft, wanted: Collection[str] = ()) -> None:
    """Afterwards no row uses a continuous column. Those named in `wanted` stay as totals wherever they can."""
    if not all(column.integer for column in draft.columns):
        _Substitution(draft, wanted).run()


class _Substitution:
    def __init__(self, draft: ModelDraft, wanted: Collection[str]) -> None:
        self.draft, self.wanted, self.fill = draft, wanted, 0
        self.rows = [*draft.objectives, *draft.rows]
        self.uses: dict[int, set[int]] = {j: set() for j, column in enumerate(draft.columns) if not column.integer}
        self.left = [{j for j, value in row.terms.items() if value and j in self.uses} for row in self.rows]
        for i, columns in enumerate(self.left):
            for j in columns:
                self.uses[j].add(i)
        self.touched = [i for i, columns in enumerate(self.left) if columns]
        self.defined: list[str] = []
        self.slacks: list[str] = []
        self.spent: set[int] = set()
        """These are the identities of the equations that did nothing but define an auxiliary column."""

    def run(self) -> None:
        columns = self.draft.columns
        unused = [j for j, rows in self.uses.items() if not rows]
        fixed = [j for j, rows in self.uses.items() if rows and _is_fixed(columns[j])]
        for j in fixed:
            self._replace(j, DraftRow("", constant=columns[j].lower or 0))
        pending = self.touched[::-1]
        while pending:
            i = pending.pop()
            if len(self.left[i]) == 1 and self.rows[i].is_equation:
                pending += self._eliminate(self.left[i].pop(), i)
        if stuck := [columns[j] for j, rows in self.uses.items() if rows]:
            raise self._refusal(stuck)
        self.draft.rows = [row for row in self.draft.rows if id(row) not in self.spent]
        for i in self.touched:
            self._make_decimal(self.rows[i])
        for column in (columns[j] for j in unused):
            if column.lower is not None and not within(None, column.lower, column.upper):
                self.draft.rows.append(DraftRow(column.name, lower=column.lower, upper=column.upper))
        for what, names in (
            ("Fixed continuous variables are read as constants", [columns[j].name for j in fixed]),
            ("Continuous slacks are folded into their rows' limits", self.slacks),
            ("Continuous variables are replaced by the equations that define them", self.defined),
            ("Continuous variables that nothing uses are left out", [columns[j].name for j in unused]),
        ):
            if names:
                self.draft.guess(f"{what}: {listed(names)}.")

    def _eliminate(self, j: int, i: int) -> list[int]:
        """Solve equation `i` for column `j`. Returns the other rows that changed."""
        row, column = self.rows[i], self.draft.columns[j]
        self.uses[j].remove(i)
        factor, side = row.terms.pop(j), row.lower or 0
        if not self.uses[j] and self._is_slack(column, side):
            ends = [None if bound is None else plain(side - factor * bound) for bound in (column.lower, column.upper)]
            row.lower, row.upper = ends[::-1] if factor > 0 else ends
            self.slacks.append(column.name)
            return []
        row.terms = {k: ratio(-value, factor) for k, value in row.terms.items() if value}
        row.name, row.constant = column.name, ratio(side - row.constant, factor)
        row.lower, row.upper = column.lower, column.upper
        if column.auxiliary and row.is_total:
            self.spent.add(id(row))
        else:
            self.defined.append(column.name)
        if any(_bits(value) > _MAX_BITS for value in (row.constant, *row.terms.values())):
            raise self._refusal([column])
        return self._replace(j, row)

    def _is_slack(self, column: DraftColumn, side: Number) -> bool:
        bounded = column.lower is not None or column.upper is not None
        return column.name not in self.wanted and bounded and (side != 0 or column.name.startswith(("Rg", "MPS_Rg")))

    def _replace(self, j: int, by: DraftRow) -> list[int]:
        changed = sorted(self.uses[j])
        self.fill += len(changed) * len(by.terms)
        if self.fill > MAX_FILL:
            why = f"substituting it out would pass the limit of {MAX_FILL:,} added coefficients"
            raise self._refusal([self.draft.columns[j]], why)
        for i in changed:
            row = self.rows[i]
            factor = row.terms.pop(j)
            row.constant += factor * by.constant
            for k, value in by.terms.items():
                row.terms[k] = row.terms.get(k, 0) + factor * value
            self.left[i].remove(j)
        self.uses[j].clear()
        return changed

    def _make_decimal(self, row: DraftRow) -> None:
        """Dividing by a coefficient such as 3 leaves fractions, which a constraint can be multiplied out of."""
        denominator = lcm(row.constant.denominator, *{value.denominator for value in row.terms.values()})
        if places(Fraction(1, denominator)) is not None:
            return
        if row.sense:
            cause = f"the objective {row.name!r} is defined by a division that leaves no finite decimal"
            raise ModelError(cause, self.draft.place(row.line), "Give its variable the coefficient 1 in its equation.")
        row.terms = {j: value * denominator for j, value in row.terms.items()}
        row.constant *= denominator
        row.lower, row.upper = (None if end is None else plain(end * denominator) for end in (row.lower, row.upper))
        row.name = f"{row.name}_times_{denominator}"

    def _refusal(self, stuck: list[DraftColumn], why: str = "only whole-number decisions can be solved") -> ModelError:
        one = len(stuck) == 1
        cause = f"{listed(column.name for column in stuck)} {'is' if one else 'are'} continuous"
        pattern = stuck[0].name if one else "*"
        return ModelError(
            f"{cause}, and {why}",
            self.draft.place(stuck[0].line),
            f'If whole numbers will do, add --integer "{pattern}", or declare {"it" if one else "them"} integer.',
        )


def _is_fixed(column: DraftColumn) -> bool:
    return column.lower is not None and column.lower == column.upper


def _bits(value: Number) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()
