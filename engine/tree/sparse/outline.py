"""Writes a finished tree of the sparse kernel into the record of nodes, if it is small."""

from paretrail.engine.tree import node_record
from paretrail.engine.tree.native.node_kinds import CUT_OFF
from paretrail.engine.tree.sparse.tree import Tree


def record(tree: Tree) -> None:
    o, best = tree.w.outline, tree.context.best
    incumbent = best.incumbent
    if not o.is_whole or o.count > incumbent.recordable:
        return
    incumbent.recordable -= o.count
    children, parts, waiting = o.children[: o.count].tolist(), [node_record.tree_mark(None)], [0]
    while waiting:
        if upper := children[node := waiting.pop()]:
            column = int(tree.columns[o.columns[node]])
            is_variable = best.stated.first_decision <= column < best.stated.columns
            parts.append(
                node_record.split(column - best.stated.first_decision if is_variable else None, int(o.splits[node]))
            )
            waiting += [upper, upper + 1]
        else:
            parts.append(bytes([CUT_OFF]))
    incumbent.record += b"".join(parts)
