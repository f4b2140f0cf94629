"""Benchmarks. Each prints a Markdown table: `python -m benchmarks.NAME`."""
