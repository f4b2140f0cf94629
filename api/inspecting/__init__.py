"""What a specialist looks at: the solvers' events, and their state after each."""
