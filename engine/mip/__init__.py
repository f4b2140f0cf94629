"""Presolve and the families of cuts, in exact arithmetic, for any solver."""
