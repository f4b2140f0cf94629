"""Internal. The terminal UI."""
