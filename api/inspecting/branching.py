"""The nodes of a recorded tree search, with any node's relaxation derived again, exactly."""

from collections.abc import Generator, Iterable

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.inspecting.inspection import LabelledTableau, labelled_tableau
from paretrail.api.text.numbers import equals
from paretrail.api.text.wording import listed
from paretrail.engine.events.trace import NodesExplored
from paretrail.engine.lp.simplex import full_order, optimise
from paretrail.engine.lp.tableau import Tableau, is_too_large
from paretrail.engine.lp.warm_start import program_of, started
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.solver_state import ALPHA
from paretrail.engine.state import State
from paretrail.engine.tree.node_record import Node, decode

_FRACTIONS_NAMED = 4
_OUTCOMES = {
    "branched": "was split",
    "cut_off": "was cut off: it holds nothing good enough",
    "infeasible": "was closed: no point in it meets the rows and the cutoff",
    "settled": "was settled outright",
    "recalled": "was spared: an earlier search had proven that no plan is better",
}


class Forest:
    """One search's trees. Raises ValueError if their record is damaged."""

    def __init__(self, events: Iterable[NodesExplored], model: Model) -> None:
        self.model, self.nodes = linear_model(model), list(decode(events))
        self.children: dict[int | None, list[Node]] = {}
        self.sizes = [1] * len(self.nodes)
        """Of each node's subtree."""
        for node in self.nodes:
            if node.bound and node.bound.variable >= len(self.model.variables):
                raise ValueError("a node splits a variable that the model lacks")
            self.children.setdefault(node.parent, []).append(node)
        for node in reversed(self.nodes):
            if node.parent is not None:
                self.sizes[node.parent] += self.sizes[node.index]

    def label(self, node: Node) -> tuple[str, str]:
        """Return what a node bounds, and how, such as "x1" and " ≤ 3"."""
        if node.bound is None and node.parent is not None:
            return "half of a sum's range", ""
        if node.bound is None:
            return ("root", "") if node.cutoff is None else ("trial: α", f" ≤ {node.cutoff:,}")
        sign = "≥" if node.bound.side == "lower" else "≤"
        return self.model.variables[node.bound.variable].name, f" {sign} {node.bound.value}"

    def narrowed(self, program: Program, node: Node) -> Program:
        """Return the program with the branchings that lead to the node."""
        feasible_set = program.space.feasible_set
        lower, upper = list(feasible_set.lower), list(feasible_set.upper)
        while node.parent is not None:
            if node.bound is not None:
                j, value = node.bound.variable, node.bound.value
                bounds, tighter = (lower, max) if node.bound.side == "lower" else (upper, min)
                bounds[j] = value if (old := bounds[j]) is None else tighter(old, value)
            node = self.nodes[node.parent]
        feasible_set = changed(feasible_set, lower=tuple(lower), upper=tuple(upper))
        return changed(program, space=Space(feasible_set, program.space.objectives, program.space.measures))


@frozen
class Relaxation:
    words: str
    labelled: LabelledTableau | None


def relaxation(state: State, forest: Forest, node: Node) -> Generator[object, None, Relaxation]:
    """Solve a node's relaxation exactly. It yields between pivots, so that it can be dropped.

    It has the branchings and the pool. The search also fixes variables by their reduced costs, which is not recorded,
    so its own bound may have been higher.
    """
    program = forest.narrowed(program_of(state), node)
    start = f"Node {node.index:,}, at depth {node.depth}, {_OUTCOMES[node.outcome]}."
    if is_too_large(program):
        return Relaxation(f"{start} Its relaxation is too large to derive exactly.", None)
    tableau = yield from started(program, state.solver_state)
    status = yield from optimise(tableau, full_order(tableau))
    read = _read(tableau, linear_model(state.model)) if status == "optimal" else f"is {status}"
    return Relaxation(f"{start} Its relaxation {read}.", labelled_tableau(tableau, state.model))


def _read(tableau: Tableau, model: Model) -> str:
    values = {quantity: tableau.value(quantity) for quantity in filter(tableau.is_whole, tableau.decisions)}
    parts = [f"{model.variables[j].name} {equals(value)}" for (_, j), value in values.items() if value.denominator > 1]
    if len(parts) > _FRACTIONS_NAMED:
        parts[_FRACTIONS_NAMED - 1 :] = [f"{len(parts) - _FRACTIONS_NAMED + 1} more fractions"]
    return f"has α {equals(tableau.value(ALPHA))}, {f'with {listed(parts)}' if parts else 'at a whole point'}"
