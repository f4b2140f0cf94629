"""The dense kernel's entry point."""

from paretrail.engine.tree.dense.kernel.search import advance
from paretrail.engine.tree.dense.workspace import Workspace
from paretrail.engine.tree.native.jit import kernel


@kernel
def run(w: Workspace, operation: int) -> int:
    """Advance the search, which is this kernel's only operation."""
    return advance(w)
