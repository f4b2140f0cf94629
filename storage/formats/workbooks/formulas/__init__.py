"""Evaluates a workbook's formulas exactly, as expressions in its decision cells."""
