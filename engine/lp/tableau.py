"""The exact simplex tableau of a program's relaxation, for bounded variables.

A vertex is held by n + 1 nonbasic quantities, each at one of its limits. For every basic quantity q,

    denominator · q = row[-1] + Σ row[c] · (columns[c] - its limit).

The denominator is the basis's determinant, so every entry is a whole number and every division is exact (Edmonds,
1967; Bareiss, 1968).
"""

from collections.abc import Iterator
from typing import cast

from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.lifting import lifted, step_positions
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Form, Program, Row, RowKey
from paretrail.engine.solver_state import ALPHA, Basis, Quantity, Side

Limits = tuple[int | None, int | None]

MAX_CELLS = 60_000
"""In a larger tableau, one pivot would keep the user waiting."""


def program_rows(program: Program) -> Iterator[Row]:
    """Yield the rows of (P, z⁺), with α as one more variable after the model's.

    An objective's floor row is there even without a floor if ties are broken by it: it is z_i less its constant.
    """
    feasible_set = program.space.feasible_set
    yield from feasible_set.rows
    for i, (z, level) in enumerate(zip(program.space.objectives, program.reference, strict=True)):
        if level is not None:
            form = Form((*z.variables, len(feasible_set.lower)), (*z.coefficients, 1))
            yield Row(("objective", i), form, level - z.constant, None)
    for i, (z, level) in enumerate(zip(program.space.objectives, program.floors, strict=True)):
        if level is not None or program.ties != "none":
            yield Row(
                ("floor", i), Form(z.variables, z.coefficients), None if level is None else level - z.constant, None
            )


def cells(program: Program) -> int:
    """Return the number of entries in a program's tableau, before any cut."""
    feasible_set = lifted(program).space.feasible_set
    return (len(feasible_set.rows) + 2 * len(program.reference)) * (len(feasible_set.lower) + 1)


def is_too_large(program: Program) -> bool:
    """Return whether the paper's method must leave this program to the tree."""
    return cells(program) > MAX_CELLS


class Tableau:
    """A fraction-free tableau. It starts with every row basic, and the variables and α nonbasic.

    Each quantity has its own key, and is either in `rows` (basic) or in `columns` (nonbasic). A mixed program is lifted
    first, so `program` and `variables` then include the steps of the measured objectives.
    """

    def __init__(self, program: Program) -> None:
        self.program = program = lifted(program)
        feasible_set = program.space.feasible_set
        self.steps: list[Quantity] = [("steps", i) for i in program.space.derived(step_positions)]
        self.decisions: list[Quantity] = [("variable", j) for j in range(len(feasible_set.lower) - len(self.steps))]
        self.variables = [*self.decisions, *self.steps]
        self.columns: list[Quantity] = [*self.variables, ALPHA]
        self.position = {quantity: c for c, quantity in enumerate(self.columns)}
        self.limits: dict[Quantity, Limits] = dict(
            zip(self.variables, zip(*feasible_set.whole_bounds, strict=True), strict=True)
        )
        self.limits[ALPHA] = (None, None)
        self.sides = [self.first_side(quantity) for quantity in self.columns]
        """Where each column stands. One with no limit at all stands at 0."""
        self.forms: dict[Quantity, Form] = {}
        self.rows: dict[Quantity, list[int]] = {}
        self.denominator = 1
        for row in program_rows(program):
            self.add(row)

    def has_swollen(self) -> bool:
        """Return whether cuts and long numbers have made it twice as slow as the largest that is accepted."""
        return len(self.rows) * len(self.columns) * (1 + self.denominator.bit_length() // 128) > 2 * MAX_CELLS

    def first_side(self, quantity: Quantity) -> Side | None:
        """Return the side of the quantity's lower limit, or else of its upper; None if it has neither."""
        lower, upper = self.limits[quantity]
        return "lower" if lower is not None else "upper" if upper is not None else None

    def limit(self, quantity: Quantity, side: Side) -> int | None:
        return self.limits[quantity][side == "upper"]

    def level(self, c: int) -> int:
        """Return the value of a column."""
        return self.limits[self.columns[c]][self.sides[c] == "upper"] or 0

    def direction(self, c: int) -> int:
        """Return the sign of a move away from the limit at which a column stands."""
        return -1 if self.sides[c] == "upper" else 1

    def is_whole(self, quantity: Quantity) -> bool:
        """Return whether a quantity is whole at every plan. A row is if it has no continuous variable."""
        feasible_set = self.program.space.feasible_set
        if quantity[0] == "variable":
            return quantity[1] not in feasible_set.continuous
        return not feasible_set.continuous or quantity not in self.forms or feasible_set.is_whole(self.forms[quantity])

    def is_fixed(self, c: int) -> bool:
        lower, upper = self.limits[self.columns[c]]
        return lower is not None and lower == upper

    def row(self, quantity: Quantity) -> list[int]:
        """Return the row of any quantity, basic or not."""
        if (row := self.rows.get(quantity)) is None:
            c = self.position[quantity]
            row = [0] * len(self.columns) + [self.level(c) * self.denominator]
            row[c] = self.denominator
        return row

    def numerator(self, quantity: Quantity) -> int:
        """Return a quantity's value times the denominator."""
        row = self.rows.get(quantity)
        return self.level(self.position[quantity]) * self.denominator if row is None else row[-1]

    def value(self, quantity: Quantity) -> Number:
        return ratio(self.numerator(quantity), self.denominator)

    def plan(self) -> Plan | None:
        """Return the vertex as a plan, or None if something that must be whole is not."""
        if any(self.numerator(quantity) % self.denominator and self.is_whole(quantity) for quantity in self.variables):
            return None
        return Plan.of(list(map(self.value, self.decisions)))

    def basis(self) -> Basis:
        """Return the basis in the form in which events record it."""
        nonbasic = [(quantity, side) for quantity, side in zip(self.columns, self.sides, strict=True) if side]
        return Basis(
            tuple(j for j, quantity in enumerate(self.decisions) if quantity in self.rows),
            tuple(sorted(j for (kind, j), side in nonbasic if kind == "variable" and side == "upper")),
            tuple(sorted((cast(RowKey, quantity), side) for quantity, side in nonbasic if quantity[0] != "variable")),
        )

    def add(self, row: Row) -> None:
        """Add a row, which starts basic. Raises ValueError if its key is taken, since it would replace another."""
        if row.key in self.limits:
            raise ValueError(f"the tableau already has a row keyed {row.key}")
        entries, size = [0] * (len(self.columns) + 1), len(self.variables)
        for j, a in zip(row.form.variables, row.form.coefficients, strict=True):
            quantity = self.variables[j] if j < size else ALPHA
            if (c := self.position.get(quantity)) is None:
                entries = [entry + a * other for entry, other in zip(entries, self.rows[quantity], strict=True)]
            else:
                entries[c] += a * self.denominator
                entries[-1] += a * self.denominator * self.level(c)
        self.rows[row.key], self.forms[row.key], self.limits[row.key] = entries, row.form, (row.lower, row.upper)

    def drop(self, key: Quantity) -> None:
        """Remove a row, which must be basic."""
        del self.rows[key], self.forms[key], self.limits[key]

    def move_to_limit(self, c: int, side: Side) -> None:
        """Put a column at the given one of its limits."""
        before = self.level(c)
        self.sides[c] = side
        self._shift(c, self.level(c) - before)

    def set_limits(self, quantity: Quantity, limits: Limits) -> None:
        """Move limits, keeping the basis. A column must keep a limit on the side where it stands."""
        c = self.position.get(quantity)
        before = 0 if c is None else self.level(c)
        self.limits[quantity] = limits
        if c is not None:
            self._shift(c, self.level(c) - before)

    def _shift(self, c: int, change: int) -> None:
        if change:
            for row in self.rows.values():
                row[-1] += row[c] * change

    def pivot(self, c: int, leaving: Quantity, side: Side) -> None:
        """Bring column c into the basis, and put `leaving` in its place, at its limit on `side`."""
        entering, old, limit = self.columns[c], self.denominator, self.limit(leaving, side)
        assert limit is not None
        line = self.rows.pop(leaving)
        line[-1] -= limit * old
        sign = 1 if line[c] > 0 else -1
        line = line if sign > 0 else [-entry for entry in line]
        new = line[c]
        for quantity, row in self.rows.items():
            if share := row[c]:
                updated = [(a * new - share * b) // old for a, b in zip(row, line, strict=True)]
                updated[c] = sign * share
                self.rows[quantity] = updated
            elif new != old:
                self.rows[quantity] = [a and a * new // old for a in row]
        solved = [-entry for entry in line]
        solved[c] = sign * old
        solved[-1] += self.level(c) * new
        self.rows[entering] = solved
        self.position[leaving] = self.position.pop(entering)
        self.columns[c], self.sides[c], self.denominator = leaving, side, new
