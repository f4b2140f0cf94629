"""Alves and Clímaco's method: cutting planes and sensitivity analysis, in exact arithmetic."""
