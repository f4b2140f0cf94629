"""Models that a workbook states in its cells: Solver's saved ones, and those of a goals sheet."""
