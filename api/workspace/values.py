"""The types that the UI is handed and may name. It reads them, and never builds or changes one.

This list holds types only. Whatever the UI needs done with them is a function or a method elsewhere in `api`.
"""

from paretrail.engine.events import Event
from paretrail.engine.events.marks import BaselineAdded
from paretrail.engine.exact import Number, Point
from paretrail.engine.history import History, Step, Turn
from paretrail.engine.problem.model import Grid, Objective
from paretrail.engine.problem.model import Model as StatedModel
from paretrail.engine.problem.requirement import Requirement
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.regions.indifference import Box
from paretrail.engine.state import State
from paretrail.engine.tree.node_record import Node

__all__ = [
    "BaselineAdded",
    "Box",
    "Event",
    "Grid",
    "History",
    "Node",
    "Number",
    "Objective",
    "Point",
    "Requirement",
    "ScaledPoint",
    "State",
    "StatedModel",
    "Step",
    "Turn",
]
