"""The decision room: one session, and the panels that are always around it."""
