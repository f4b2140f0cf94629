"""Numbers, tables, JSON and wording. Nothing here knows of a session."""
