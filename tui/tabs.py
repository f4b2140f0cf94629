"""The room's tabs, in order."""

from paretrail.tui.solver.tab import SolverTab
from paretrail.tui.view import RoomTab

TABS: tuple[type[RoomTab], ...] = (SolverTab,)
