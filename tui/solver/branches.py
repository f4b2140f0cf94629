"""A search's trees, opened node by node."""

from rich.text import Text
from textual.widgets import Tree
from textual.widgets.tree import TreeNode

from paretrail.api.inspecting.branching import Forest
from paretrail.api.text.wording import counted
from paretrail.api.workspace.values import Node
from paretrail.tui.widgets.canvas import fitted

_OPEN_AT_FIRST = 24  # nodes
_LONGEST_NAME = 16


class Branches(Tree[Node]):
    """The search tree.

    A node's children are added when it is first opened, as there may be a hundred thousand in all.
    """

    DEFAULT_CSS = """
    Branches {
        background: transparent;
        scrollbar-size-horizontal: 1;
        &:focus { background-tint: transparent; }
        & > .tree--guides, & > .tree--guides-hover, & > .tree--guides-selected { color: $frame; }
    }
    """
    ICON_NODE, ICON_NODE_EXPANDED = "▸ ", "▾ "

    def __init__(self) -> None:
        super().__init__("")
        self.show_root, self.guide_depth = False, 2
        self.forest: Forest | None = None

    def show(self, forest: Forest | None) -> None:
        if forest is self.forest:
            return
        self.forest = forest
        self.clear()
        self.cursor_line = -1
        waiting, shown = [self.root], 0
        while waiting and shown < _OPEN_AT_FIRST:
            branch = waiting.pop(0)
            self._fill(branch)
            branch.expand()
            waiting += [child for child in branch.children if child.allow_expand]
            shown += len(branch.children)

    def on_tree_node_expanded(self, event: Tree.NodeExpanded[Node]) -> None:
        if self._tree_nodes.get(event.node.id) is event.node:
            self._fill(event.node)

    def _fill(self, branch: TreeNode[Node]) -> None:
        if self.forest is None or branch.children:
            return
        for node in self.forest.children.get(branch.data.index if branch.data else None, ()):
            size = self.forest.sizes[node.index]
            fate = counted(size, "node") if size > 1 else node.outcome.replace("_", " ")
            name, bound = self.forest.label(node)
            label = Text.assemble(fitted(name, _LONGEST_NAME), bound, (f"  {fate}", "dim"))
            branch.add(label, node, allow_expand=size > 1)
