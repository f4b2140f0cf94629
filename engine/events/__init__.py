"""Everything that can happen in a session. Tags, and the order of fields, are a permanent format."""

from paretrail.engine.events.actions import Action
from paretrail.engine.events.marks import Mark
from paretrail.engine.events.outcomes import Finding, Outcome
from paretrail.engine.events.trace import Trace

Event = Action | Finding | Trace | Outcome | Mark
