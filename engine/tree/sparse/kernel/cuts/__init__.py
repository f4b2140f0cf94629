"""Cutting planes. Floats choose each one, and arithmetic that is rounded the safe way derives it."""
