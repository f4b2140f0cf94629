"""Chooses where to split a node. Any choice is correct; a good one keeps the tree small."""

from paretrail.engine.tree.dense.kernel.node_stack import head
from paretrail.engine.tree.dense.kernel.simplex import entering_column
from paretrail.engine.tree.dense.workspace import Workspace
from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.native.primitives import floor, shifted

WHOLE = 1e-6
STRONG_CANDIDATES = 6
"""How many candidates get a step of the simplex each way."""
INFEASIBLE_LOSS = 3.0
"""The expected loss of a child that looks empty."""


@kernel
def update_pseudocost(w: Workspace, margin: float) -> None:
    """Record what the last branching cost beyond its first step."""
    if w.branched >= 0:
        count = min(w.pseudocosts[w.branched + 1] + 1.0, 32.0)
        loss = max(w.parent_margin - margin, 0.0) / w.distance
        w.pseudocosts[w.branched] += (loss - w.pseudocosts[w.branched]) / count
        w.pseudocosts[w.branched + 1] = count
        w.branched = -1


@kernel
def _expected_loss(w: Workspace, i: int, upwards: int, distance: float) -> float:
    """Estimate the share of the margin that a child loses, from its first pivot and what has usually followed.

    With few rows little follows, and the record of it is mostly noise.
    """
    entering_column(w, i, 2.0 * upwards - 1.0, distance)
    margin = max(w.values[-1], 1e-9)
    if w.loss > margin:
        return INFEASIBLE_LOSS
    usual = w.pseudocosts[4 * w.variable_at[-1 - i] + 2 * upwards] * distance * min(w.rows / 32, 1.0)
    return float(min((w.loss + usual) / margin, 1.0) + 0.08)


@kernel
def _score_rows(w: Workspace) -> int:
    """Score the fractional variables by pseudocosts, and count them. One that has no pseudocost comes first."""
    count = 0
    for i in range(1, w.rows):
        j, value = w.variable_at[-1 - i], w.values[-1 - i]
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
    for _ in range(min(_score_rows(w), STRONG_CANDIDATES)):
        i = 1
        for other in range(2, w.rows):
            i = other if scores[other] > scores[i] else i
        scores[i], value = -1.0, w.values[-1 - i]
        split = floor(value)
        down, up = _expected_loss(w, i, 0, value - split), _expected_loss(w, i, 1, split + 1.0 - value)
        if down * up > best:
            best, frame.position, frame.split, frame.upwards = down * up, -1 - i, split, up < down
            w.looks_infeasible = max(down, up) == INFEASIBLE_LOSS
            if w.looks_infeasible:
                frame.upwards = up == INFEASIBLE_LOSS
    if best >= 0.0 and w.descent > 2 * w.variables + 32:
        _halve_narrowest(w)
    return best >= 0.0


@kernel
def _halve_narrowest(w: Workspace) -> None:
    """Split the narrowest range in the middle, since a path this long is peeling off one value at a time."""
    best = head(w, w.frame).position
    for position in range(-w.rows, w.columns):
        if (
            w.variable_at[position] < w.variables
            and 0.0 < w.upper[position] - w.lower[position] < w.upper[best] - w.lower[best]
        ):
            best = position
    _halve(w, best, w.values[best])


@kernel
def _halve(w: Workspace, position: int, towards: float) -> None:
    frame = head(w, w.frame)
    frame.position, frame.split = position, w.lower[position] + floor((w.upper[position] - w.lower[position]) / 2.0)
    frame.upwards, w.looks_infeasible = towards > frame.split + 0.5, 0


@kernel
def choose_any(w: Workspace) -> bool:
    """Split a node whose relaxation gives no lead, on its widest variable. False if the node is a single point."""
    best, widest = -1, 0.0
    for position in range(-w.rows, w.columns):
        width = (w.upper[position] - w.lower[position]) * (1.0 if position < 0 else 4.0)
        if w.variable_at[position] < w.variables and width > widest:
            best, widest = position, width
    if best != -1:
        _halve(w, best, w.values[best])
    return best != -1
