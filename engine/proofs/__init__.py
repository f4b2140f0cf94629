"""What a session claims, and proofs of it that share nothing with the solvers."""
