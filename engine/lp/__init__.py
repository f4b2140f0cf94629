"""The exact linear programming that all solvers share."""
