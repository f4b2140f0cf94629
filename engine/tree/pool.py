"""The cut pool, as one search uses and changes it."""

from paretrail.engine.events.trace import CutAdded, CutDropped
from paretrail.engine.program import Form, Row
from paretrail.engine.tree.matrix import MOST_CUTS
from paretrail.engine.tree.separation import Separator
from paretrail.engine.tree.tally import Tally
from paretrail.engine.work import Basis, Cut

SPARE = 24
"""How many cuts stay in the pool although they do not hold the relaxation in place."""
TAMEST = 2**20
"""A cut with a larger coefficient would blur the tableau more than it helps."""


class Pool:
    def __init__(self, cuts: tuple[Cut, ...], tally: Tally) -> None:
        self.cuts, self.tally = cuts, tally
        self.thinned = False

    def rows(self) -> list[Row]:
        """A cut in α holds, with the incumbent's α in its place, for every plan that is as good."""
        program, rows = self.tally.program, []
        for cut in self.cuts[-MOST_CUTS:]:
            row = cut.row(program) if max(map(abs, cut.coefficients), default=TAMEST) < TAMEST else None
            if row is not None and not cut.alpha:
                rows.append(row)
            elif row is not None and row.lower is not None and cut.alpha > 0 and self.tally.rank:
                lower = row.lower + cut.alpha * self.tally.rank[0]
                rows.append(Row(row.key, Form(cut.variables, cut.coefficients), lower, None))
        return rows

    def separate(self, point: list[float]) -> list[CutAdded]:
        """New cuts that the point breaks."""
        known = {cut.digest for cut in self.cuts}
        found = {event.cut.digest: event for event in self.tally.program.space.derived(Separator).cuts(point)}
        return [event for digest, event in found.items() if digest not in known][: max(MOST_CUTS - len(known), 0)]

    def add(self, events: list[CutAdded]) -> None:
        self.cuts += tuple([event.cut for event in events])
        self.tally.events += events

    def thin(self, basis: Basis) -> None:
        """Once there are too many slack cuts, the older half go."""
        if len(self.cuts) > SPARE:
            tight = {name for (kind, name), _ in basis.tight if kind == "cut"}
            slack = [cut.digest for cut in self.cuts if cut.digest not in tight]
            if len(slack) > SPARE + len(tight):
                dropped = dict.fromkeys(slack[: len(slack) // 2])
                self.cuts = tuple(cut for cut in self.cuts if cut.digest not in dropped)
                self.thinned = True
                self.tally.events += map(CutDropped, dropped)
