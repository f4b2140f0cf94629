"""The cut pool, as one search uses and changes it."""

from collections.abc import Iterable

from paretrail.engine.events.trace import CutAdded, CutDropped
from paretrail.engine.problem.program import Form, Row, RowKey
from paretrail.engine.solver_state import Basis, Cut
from paretrail.engine.tree.dense.cutting.gomory import MAX_COEFFICIENT
from paretrail.engine.tree.dense.matrix import MOST_CUTS
from paretrail.engine.tree.incumbent import Incumbent

MAX_SLACK_CUTS = 24
"""How many cuts stay in the pool although they do not hold the relaxation in place."""


def is_lasting(cut: Cut) -> bool:
    """Return whether a cut holds for every program in its space."""
    return cut.reference is None and not cut.passing and not cut.alpha


class Pool:
    """The cuts of one search. Changes become events only through `tell`, so a copy can be tried and dropped."""

    def __init__(self, cuts: tuple[Cut, ...], incumbent: Incumbent) -> None:
        self.cuts, self.incumbent = cuts, incumbent
        self._changes: list[CutAdded | CutDropped] = []

    def rows(self) -> list[Row]:
        """Return the cuts as rows. A cut in α takes the incumbent's α, and so holds for every plan that is as good."""
        program, rows = self.incumbent.program, []
        for cut in self.cuts[-MOST_CUTS:]:
            row = (
                cut.row(program) if max(map(abs, cut.coefficients), default=MAX_COEFFICIENT) < MAX_COEFFICIENT else None
            )
            if row is not None and not cut.alpha:
                rows.append(row)
            elif row is not None and row.lower is not None and cut.alpha > 0 and self.incumbent.rank:
                lower = row.lower + cut.alpha * self.incumbent.rank[0]
                rows.append(Row(row.key, Form(cut.variables, cut.coefficients), lower, None))
        return rows

    def lasting(self) -> dict[RowKey, tuple[Row, Cut]]:
        """Return the cuts from which others may be derived, by their rows' keys."""
        return {
            row.key: (row, cut) for cut in self.cuts if is_lasting(cut) and (row := cut.row(self.incumbent.program))
        }

    def new(self, events: Iterable[CutAdded]) -> list[CutAdded]:
        """Return those of the cuts that the pool lacks and has room for."""
        known, found = {cut.digest for cut in self.cuts}, {event.cut.digest: event for event in events}
        return [event for digest, event in found.items() if digest not in known][: max(MOST_CUTS - len(known), 0)]

    def add(self, events: list[CutAdded]) -> None:
        self.cuts += tuple([event.cut for event in events])
        self._changes += events

    def has_gained(self, family: str) -> bool:
        return any(isinstance(change, CutAdded) and change.family == family for change in self._changes)

    def thin(self, basis: Basis) -> bool:
        """Drop the older half of the slack cuts once there are too many. Return whether any were dropped."""
        if len(self.cuts) <= MAX_SLACK_CUTS:
            return False
        tight = {name for (kind, name), _ in basis.tight if kind == "cut"}
        slack = [cut.digest for cut in self.cuts if cut.digest not in tight]
        if len(slack) <= MAX_SLACK_CUTS + min(len(tight), MOST_CUTS // 8):
            return False
        dropped = dict.fromkeys(slack[: len(slack) // 2])
        self.cuts = tuple(cut for cut in self.cuts if cut.digest not in dropped)
        self._changes += map(CutDropped, dropped)
        return True

    def tell(self) -> None:
        """Pass the changes so far on to the search's record."""
        self.incumbent.events += self._changes
        self._changes = []
