"""Learning from a recorded session: watching it, and making its moves oneself."""
