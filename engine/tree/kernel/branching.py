"""Chooses where to split a node. Any choice is correct; a good one keeps the tree small."""

from paretrail.engine.tree.kernel.frames import head
from paretrail.engine.tree.kernel.jit import floor, kernel
from paretrail.engine.tree.kernel.simplex import entering_column
from paretrail.engine.tree.workspace import Workspace

WHOLE = 1e-6


@kernel
def learn(w: Workspace, margin: float) -> None:
    """Record what the last branching cost."""
    if w.branched >= 0:
        count = min(w.pseudocosts[w.branched + 1] + 1.0, 32.0)
        loss = max(w.parent_margin - margin, 0.0) / w.distance
        w.pseudocosts[w.branched] += (loss - w.pseudocosts[w.branched]) / count
        w.pseudocosts[w.branched + 1] = count
        w.branched = -1


@kernel
def _expected_loss(w: Workspace, i: int, upwards: int, distance: float) -> float:
    entering_column(w, i, 2.0 * upwards - 1.0, distance)
    at = 4 * w.members[-1 - i] + 2 * upwards
    margin = max(w.values[-1], 1e-9)
    if w.loss > margin:
        return float(w.tune[0] * margin)
    return float(min(w.tune[1] * w.loss + w.tune[2] * w.pseudocosts[at] * distance, margin) + 1e-4 * margin)


@kernel
def choose_fractional(w: Workspace) -> bool:
    """Put the best split of a fractional variable in the frame. False if there is none."""
    frame, best = head(w, w.frame), -1.0
    for i in range(1, w.rows):
        place = -1 - i
        value = w.values[place]
        split = floor(value)
        fraction = value - split
        if (
            w.members[place] < w.variables
            and WHOLE < fraction < 1.0 - WHOLE
            and w.lower[place] < value < w.upper[place]
        ):
            down, up = _expected_loss(w, i, 0, fraction), _expected_loss(w, i, 1, 1.0 - fraction)
            if down * up > best:
                best, frame.place, frame.split, frame.upwards = down * up, place, split, up < down
    if best >= 0.0 and w.depth > 2 * w.variables + 32:
        _halve(w, frame.place, w.values[frame.place])
    return best >= 0.0


@kernel
def _halve(w: Workspace, place: int, towards: float) -> None:
    """Peeling one value at a time off a wide range would make the stack as deep as the range is wide."""
    frame = head(w, w.frame)
    frame.place, frame.split = place, w.lower[place] + floor((w.upper[place] - w.lower[place]) / 2.0)
    frame.upwards = towards > frame.split + 0.5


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
