"""Learning from a recorded session: replay, training and the shipped lessons."""
