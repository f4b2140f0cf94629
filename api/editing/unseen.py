"""The parts of a model that its table does not show, carried through an edit of its variables."""

from collections.abc import Mapping

from attrs import evolve as changed

from paretrail.engine.problem.model import Function, Grid, Grouping, Linear, Model, Rule

Unseen = tuple[tuple[Function, ...], tuple[Rule, ...], tuple[Grouping, ...], tuple[Grid, ...]]


def carried_over(model: Model, position: Mapping[int, int], size: int) -> Unseen:
    """Restate them for `size` variables, given each old position's new one. A variable that is gone counts as 0."""

    def moved(arguments: tuple[Linear, ...]) -> tuple[Linear, ...]:
        return tuple(
            Linear.of({position[j]: a for j, a in part.terms.items() if j in position}, part.constant)
            for part in arguments
        )

    old = {position[j]: j for j in range(len(model.variables)) if j in position}
    return (
        tuple(changed(function, arguments=moved(function.arguments)) for function in model.functions),
        tuple(changed(rule, arguments=moved(rule.arguments)) for rule in model.rules),
        tuple(
            changed(g, labels=tuple(g.labels[old[k]] if k in old else "" for k in range(size))) for g in model.groupings
        ),
        tuple(
            changed(g, variables=tuple(None if j is None else position.get(j) for j in g.variables))
            for g in model.grids
        ),
    )
