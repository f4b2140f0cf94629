"""The Solver tab: a solve, event by event."""
