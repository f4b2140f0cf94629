"""Chooses where to split a node. Any choice is correct; a good one keeps the tree small."""

from paretrail.engine.tree.kernel.node_stack import head
from paretrail.engine.tree.kernel.simplex import entering_column
from paretrail.engine.tree.native.jit import floor, kernel, shifted
from paretrail.engine.tree.native.workspace import Workspace

WHOLE = 1e-6
LOOKED_AT = 6
"""How many candidates get a step of the simplex each way."""
DOOMED = 3.0
"""The expected loss of a child that looks empty."""


@kernel
def learn(w: Workspace, margin: float) -> None:
    """Record what the last branching cost beyond its first step."""
    if w.branched >= 0:
        count = min(w.pseudocosts[w.branched + 1] + 1.0, 32.0)
        loss = max(w.parent_margin - margin, 0.0) / w.distance
        w.pseudocosts[w.branched] += (loss - w.pseudocosts[w.branched]) / count
        w.pseudocosts[w.branched + 1] = count
        w.branched = -1


@kernel
def _expected_loss(w: Workspace, i: int, upwards: int, distance: float) -> float:
    """As a share of the margin: the child's first step of the simplex, and what has usually followed it.

    With few rows little follows, and the record of it is mostly noise.
    """
    entering_column(w, i, 2.0 * upwards - 1.0, distance)
    margin = max(w.values[-1], 1e-9)
    if w.loss > margin:
        return DOOMED
    usual = w.pseudocosts[4 * w.members[-1 - i] + 2 * upwards] * distance * min(w.rows / 32, 1.0)
    return float(min((w.loss + usual) / margin, 1.0) + 0.08)


@kernel
def _score_rows(w: Workspace) -> int:
    """By pseudocosts alone, each fractional variable; one that has none comes first. Gives their number."""
    count = 0
    for i in range(1, w.rows):
        j, value = w.members[-1 - i], w.values[-1 - i]
        fraction, w.scores[i] = value - floor(value), -1.0
        if j < w.variables and WHOLE < fraction < 1.0 - WHOLE and w.lower[-1 - i] < value < w.upper[-1 - i]:
            costs = shifted(w.pseudocosts, 4 * j)
            known = (costs[0] + 1e-9) * (costs[2] + 1e-9) if costs[1] * costs[3] > 0.0 else 1e9
            w.scores[i] = known * fraction * (1.0 - fraction)
            count += 1
    return count


@kernel
def choose_fractional(w: Workspace) -> bool:
    """Put the best split of a fractional variable in the frame. False if there is none."""
    frame, best, scores = head(w, w.frame), -1.0, w.scores
    for _ in range(min(_score_rows(w), LOOKED_AT)):
        i = 1
        for other in range(2, w.rows):
            i = other if scores[other] > scores[i] else i
        scores[i], value = -1.0, w.values[-1 - i]
        split = floor(value)
        down, up = _expected_loss(w, i, 0, value - split), _expected_loss(w, i, 1, split + 1.0 - value)
        if down * up > best:
            best, frame.place, frame.split, frame.upwards = down * up, -1 - i, split, up < down
            w.doomed = max(down, up) == DOOMED
            if w.doomed:
                frame.upwards = up == DOOMED
    if best >= 0.0 and w.descent > 2 * w.variables + 32:
        _halve_narrowest(w)
    return best >= 0.0


@kernel
def _halve_narrowest(w: Workspace) -> None:
    """A path this long is peeling one value at a time off a wide range, and could go on for as long as that is."""
    best = head(w, w.frame).place
    for place in range(-w.rows, w.columns):
        if w.members[place] < w.variables and 0.0 < w.upper[place] - w.lower[place] < w.upper[best] - w.lower[best]:
            best = place
    _halve(w, best, w.values[best])


@kernel
def _halve(w: Workspace, place: int, towards: float) -> None:
    frame = head(w, w.frame)
    frame.place, frame.split = place, w.lower[place] + floor((w.upper[place] - w.lower[place]) / 2.0)
    frame.upwards, w.doomed = towards > frame.split + 0.5, 0


@kernel
def choose_any(w: Workspace) -> bool:
    """Split a node whose relaxation gives no lead, on its widest variable. False if the node is a single point."""
    best, widest = -1, 0.0
    for place in range(-w.rows, w.columns):
        width = (w.upper[place] - w.lower[place]) * (1.0 if place < 0 else 4.0)
        if w.members[place] < w.variables and width > widest:
            best, widest = place, width
    if best != -1:
        _halve(w, best, w.values[best])
    return best != -1
