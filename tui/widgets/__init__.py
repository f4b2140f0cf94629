"""Parts that any screen may use. None of them knows a session."""
