"""Internal. Everything that touches files: the session file and the model formats."""
