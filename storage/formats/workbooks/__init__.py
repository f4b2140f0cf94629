"""Models as analysts keep them: decision cells and formulas, with a saved Solver model or a sheet of goals."""
