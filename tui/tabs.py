"""The room's tabs, in order."""

from paretrail.tui.view import RoomTab

TABS: tuple[type[RoomTab], ...] = ()
