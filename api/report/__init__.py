"""The report: a session told to someone who was not in the room."""
