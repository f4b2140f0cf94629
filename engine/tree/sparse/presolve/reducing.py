"""A statement while it is being reduced, and the way between its points and the model's."""

from typing import NamedTuple

from attrs import evolve as changed

from paretrail.engine.tree.sparse.statement import Line, Statement


class Definition(NamedTuple):
    """A column's value as a sum of others, in floats."""

    column: int
    constant: float
    columns: list[int]
    factors: list[float]


class Reducing:
    """Columns keep their numbers. One that is eliminated is fixed at 0, and a line that is dropped is left empty."""

    def __init__(self, stated: Statement) -> None:
        self.statement = changed(
            stated,
            lines=list(stated.lines),
            lower=list(stated.lower),
            upper=list(stated.upper),
            continuous=set(stated.continuous),
        )
        self.lines, self.lower, self.upper = self.statement.lines, self.statement.lower, self.statement.upper
        self.continuous, self.first_row = self.statement.continuous, len(stated.totals)
        self.lines_of: list[set[int]] = [set() for _ in self.lower]
        for i, line in enumerate(self.lines):
            for j in line.terms:
                self.lines_of[j].add(i)
        self.eliminated: list[Definition] = []
        self.added: list[Definition] = []

    @property
    def decisions(self) -> range:
        return range(self.statement.first_decision, len(self.lower))

    @property
    def rows(self) -> range:
        """The lines that are constraints."""
        return range(self.first_row, len(self.lines))

    def is_free(self, j: int) -> bool:
        """Say whether a column has more than one value."""
        return self.lower[j] is None or self.lower[j] != self.upper[j]

    def replace(self, i: int, line: Line) -> None:
        old = self.lines[i].terms.keys()
        for j in old - line.terms.keys():
            self.lines_of[j].remove(i)
        for j in line.terms.keys() - old:
            self.lines_of[j].add(i)
        self.lines[i] = line

    def drop(self, i: int) -> None:
        self.replace(i, Line({}, None, None))

    def add_sum(self, members: list[int], lower: int | None, upper: int | None) -> int:
        """Return a new whole column for the sum of some. The caller writes the line that ties it to them."""
        self.added.append(Definition(len(self.lower), 0.0, members, [1.0] * len(members)))
        self.lower.append(lower)
        self.upper.append(upper)
        self.lines_of.append(set())
        return len(self.lower) - 1

    def append(self, line: Line) -> None:
        self.lines.append(Line({}, None, None))
        self.replace(len(self.lines) - 1, line)
