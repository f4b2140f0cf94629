"""Removes the continuous columns that only restate other things, keeping their bounds.

A fixed column becomes a constant. One that is alone among whole-number columns in an equation is either that row's
slack, and widens it to a range, or is defined by it, and becomes a total under its own name. Each step is exact, and
an objective that loses its continuous columns needs no resolution.
"""

from collections.abc import Collection
from fractions import Fraction
from math import lcm

from paretrail.engine.exact import Number, places, plain, ratio
from paretrail.engine.problem.model import within
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, listed
from paretrail.storage.limits import MAX_FILL

_MAX_BITS = 2000
_RANGE_SLACKS = ("Rg", "MPS_Rg")  # Gurobi and CPLEX start the name of a range's slack so.


def substitute(draft: ModelDraft, wanted: Collection[str] = ()) -> list[int]:
    """Substitute out what can be, list it in `draft.derived`, and give the positions of the columns that are left.

    The columns named in `wanted` stay wherever they can, as variables or as totals.
    """
    if all(column.integer for column in draft.columns):
        return list(range(len(draft.columns)))
    return _Substitution(draft, wanted).run()


class _Substitution:
    def __init__(self, draft: ModelDraft, wanted: Collection[str]) -> None:
        self.draft, self.wanted, self.fill = draft, wanted, 0
        self.rows = [*draft.objectives, *draft.rows, *draft.arguments()]
        self.own = len(draft.objectives) + len(draft.rows)
        """The rows after these are the arguments of functions and rules, which define nothing."""
        self.decisions = sum(column.function is None for column in draft.columns)
        self.uses: dict[int, set[int]] = {
            j: set()
            for j, column in enumerate(draft.columns)
            if not column.integer and not column.function and (column.auxiliary or not draft.keeps_continuous)
        }
        """Each column that may yet go has the rows that use it."""
        self.left = [{j for j, value in row.terms.items() if value and j in self.uses} for row in self.rows]
        for i, columns in enumerate(self.left):
            for j in columns:
                self.uses[j].add(i)
        self.touched = [i for i, columns in enumerate(self.left) if columns]
        self.gone: dict[int, DraftRow] = {}
        """Each column that went has what it equals."""
        self.defined: list[int] = []
        self.slacks: list[int] = []
        self.spent: set[int] = set()
        """These are the identities of the equations that did nothing but define an auxiliary column."""

    def run(self) -> list[int]:
        draft, columns = self.draft, self.draft.columns
        unnamed = [j for j in self.uses if columns[j].name not in self.wanted]
        unused = [j for j in unnamed if not self.uses[j] and self._leave_out(j)]
        fixed = [j for j in unnamed if self.uses[j] and _is_fixed(columns[j]) and self._fix(j)]
        pending = self.touched[::-1]
        while pending:
            i = pending.pop()
            if len(self.left[i]) == 1 and self.rows[i].is_equation:
                pending += self._eliminate(min(self.left[i]), i)
        self._fold_ranges()
        draft.rows = [row for row in draft.rows if id(row) not in self.spent]
        kept = [j for j in range(len(columns)) if j not in self.gone]
        if not draft.exact and self.own == len(self.rows) and all(columns[j].integer for j in kept):
            self._clear_fractions()
        draft.derived += [self.gone[j] for j in sorted(self.gone) if not columns[j].auxiliary]
        for what, positions in (
            ("Fixed continuous variables are read as constants", fixed),
            ("Continuous slacks are folded into their rows' limits", self.slacks),
            ("Continuous variables are replaced by the equations that define them", self.defined),
            ("Continuous variables that nothing uses are left out", unused),
        ):
            if names := [columns[j].name for j in positions if not columns[j].auxiliary]:
                draft.guess(f"{what}: {listed(names)}.")
        return kept

    def _can_spare(self) -> bool:
        """Return whether a variable can go. A model needs one, even if its equations leave no choice."""
        return len(self.gone) + 1 < self.decisions

    def _leave_out(self, j: int) -> bool:
        """Give an unused column the value nearest to 0 that its bounds allow. Tell whether it went."""
        column = self.draft.columns[j]
        if not self._can_spare():
            return False
        if column.lower is not None and not within(None, column.lower, column.upper):
            self.draft.rows.append(DraftRow(column.name, lower=column.lower, upper=column.upper))
        value = max(column.lower or 0, 0) or min(column.upper or 0, 0)
        self.gone[j] = DraftRow(column.name, constant=value)
        return True

    def _fix(self, j: int) -> bool:
        column = self.draft.columns[j]
        if not self._can_spare():
            return False
        self._replace(j, DraftRow(column.name, constant=column.lower or 0))
        return True

    def _fold_ranges(self) -> None:
        """Fold in the slacks of the ranges that hold other continuous columns too. Only their names show them."""
        for j, rows in self.uses.items():
            column = self.draft.columns[j]
            if len(rows) == 1 and column.name.startswith(_RANGE_SLACKS):
                (i,) = rows
                if self.rows[i].is_equation and self._is_slack(column, 0):
                    self._eliminate(j, i)

    def _eliminate(self, j: int, i: int) -> list[int]:
        """Solve equation `i` for column `j`, unless the model would grow too much. Give the other rows that changed."""
        row, column = self.rows[i], self.draft.columns[j]
        factor, side, others = row.terms[j], row.lower or 0, len(self.uses[j]) - 1
        if i >= self.own or not self._can_spare() or self.fill + others * len(row.terms) > MAX_FILL + others:
            return []
        if self._is_circular(j, row):
            return []
        terms = {k: ratio(-value, factor) for k, value in row.terms.items() if value and k != j}
        equal = DraftRow(column.name, terms, ratio(side - row.constant, factor))
        if any(_bits(value) > _MAX_BITS for value in (equal.constant, *terms.values())):
            return []
        self.uses[j].remove(i)
        self.left[i].remove(j)
        if not others and self._is_slack(column, side):
            ends = [None if bound is None else plain(side - factor * bound) for bound in (column.lower, column.upper)]
            row.lower, row.upper = ends[::-1] if factor > 0 else ends
            del row.terms[j]
            self.slacks.append(j)
        else:
            row.name, row.terms, row.constant = column.name, dict(terms), equal.constant
            row.lower, row.upper = column.lower, column.upper
            self.defined.append(j)
            if column.auxiliary and row.is_total:
                self.spent.add(id(row))
        return self._replace(j, equal)

    def _is_circular(self, j: int, row: DraftRow) -> bool:
        """Return whether a function in an equation depends on column `j`, which the equation then cannot define."""
        if max(self.uses[j]) < self.own:
            return False
        columns, seen, waiting = self.draft.columns, set[int](), [k for k in row.terms if k != j]
        while waiting:
            if (k := waiting.pop()) == j:
                return True
            if k not in seen and (function := columns[k].function):
                seen.add(k)
                waiting += (used for argument in function.arguments for used in argument.terms)
                self.fill += 1
        return False

    def _is_slack(self, column: DraftColumn, side: Number) -> bool:
        bounded = column.lower is not None or column.upper is not None
        return column.name not in self.wanted and bounded and (side != 0 or column.name.startswith(_RANGE_SLACKS))

    def _replace(self, j: int, by: DraftRow) -> list[int]:
        changed = sorted(self.uses[j])
        self.fill += len(changed) * len(by.terms)
        for i in changed:
            row = self.rows[i]
            factor = row.terms.pop(j)
            row.constant += factor * by.constant
            for k, value in by.terms.items():
                row.terms[k] = row.terms.get(k, 0) + factor * value
            self.left[i].remove(j)
        self.uses[j].clear()
        self.gone[j] = by
        return changed

    def _clear_fractions(self) -> None:
        """Multiply out the thirds and the like that division left, in a model of whole numbers and decimal objectives.

        Release 1.0 could hold no such fractions, and its sessions and its users' scripts name these rows.
        """
        endless = [(self.rows[i], factor) for i in self.touched if (factor := _clearing_factor(self.rows[i])) > 1]
        if any(row.sense for row, _ in endless):
            return
        for row, factor in endless:
            row.terms = {j: value * factor for j, value in row.terms.items()}
            row.constant *= factor
            row.lower, row.upper = (None if end is None else plain(end * factor) for end in (row.lower, row.upper))
            row.name = f"{row.name}_times_{factor}"


def _clearing_factor(row: DraftRow) -> int:
    """Give the common denominator of a row's terms, or 1 if they are all finite decimals."""
    denominator = lcm(row.constant.denominator, *{value.denominator for value in row.terms.values()})
    return denominator if places(Fraction(1, denominator)) is None else 1


def _is_fixed(column: DraftColumn) -> bool:
    return column.lower is not None and column.lower == column.upper


def _bits(value: Number) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()
