"""The room's tabs, in order."""

from paretrail.tui.choosing.compare import CompareTab
from paretrail.tui.choosing.map import MapTab
from paretrail.tui.choosing.tradeoffs import TradeoffsTab
from paretrail.tui.committee.tab import CommitteeTab
from paretrail.tui.editor.tab import ModelTab
from paretrail.tui.room.plan import PlanTab
from paretrail.tui.solver.tab import SolverTab
from paretrail.tui.view import RoomTab

TABS: tuple[type[RoomTab], ...] = (TradeoffsTab, PlanTab, MapTab, CompareTab, CommitteeTab, SolverTab, ModelTab)
