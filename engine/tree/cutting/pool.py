"""The cut pool, as one search uses and changes it."""

from collections.abc import Iterable

from paretrail.engine.events.trace import CutAdded, CutDropped
from paretrail.engine.problem.program import Form, Row, RowKey
from paretrail.engine.solver_state import Basis, Cut
from paretrail.engine.tree.cutting.gomory import TAMEST
from paretrail.engine.tree.incumbent import Incumbent
from paretrail.engine.tree.native.matrix import MOST_CUTS

SPARE = 24
"""How many cuts stay in the pool although they do not hold the relaxation in place."""


def is_lasting(cut: Cut) -> bool:
    """Whether it holds for every program in its space."""
    return cut.reference is None and not cut.passing and not cut.alpha


class Pool:
    """Its changes are told only by `tell`, so a copy can be tried and thrown away."""

    def __init__(self, cuts: tuple[Cut, ...], incumbent: Incumbent) -> None:
        self.cuts, self.incumbent = cuts, incumbent
        self._changes: list[CutAdded | CutDropped] = []

    def rows(self) -> list[Row]:
        """A cut in α holds, with the incumbent's α in its place, for every plan that is as good."""
        program, rows = self.incumbent.program, []
        for cut in self.cuts[-MOST_CUTS:]:
            row = cut.row(program) if max(map(abs, cut.coefficients), default=TAMEST) < TAMEST else None
            if row is not None and not cut.alpha:
                rows.append(row)
            elif row is not None and row.lower is not None and cut.alpha > 0 and self.incumbent.rank:
                lower = row.lower + cut.alpha * self.incumbent.rank[0]
                rows.append(Row(row.key, Form(cut.variables, cut.coefficients), lower, None))
        return rows

    def lasting(self) -> dict[RowKey, tuple[Row, Cut]]:
        return {
            row.key: (row, cut) for cut in self.cuts if is_lasting(cut) and (row := cut.row(self.incumbent.program))
        }

    def new(self, events: Iterable[CutAdded]) -> list[CutAdded]:
        """Those that it lacks, and has room for."""
        known, found = {cut.digest for cut in self.cuts}, {event.cut.digest: event for event in events}
        return [event for digest, event in found.items() if digest not in known][: max(MOST_CUTS - len(known), 0)]

    def add(self, events: list[CutAdded]) -> None:
        self.cuts += tuple([event.cut for event in events])
        self._changes += events

    def has_gained(self, family: str) -> bool:
        return any(isinstance(change, CutAdded) and change.family == family for change in self._changes)

    def thin(self, basis: Basis) -> bool:
        """Once there are too many slack cuts, the older half go. Whether any did."""
        if len(self.cuts) <= SPARE:
            return False
        tight = {name for (kind, name), _ in basis.tight if kind == "cut"}
        slack = [cut.digest for cut in self.cuts if cut.digest not in tight]
        if len(slack) <= SPARE + min(len(tight), MOST_CUTS // 8):
            return False
        dropped = dict.fromkeys(slack[: len(slack) // 2])
        self.cuts = tuple(cut for cut in self.cuts if cut.digest not in dropped)
        self._changes += map(CutDropped, dropped)
        return True

    def tell(self) -> None:
        self.incumbent.events += self._changes
        self._changes = []
