"""Cutting planes at the root of the tree."""
