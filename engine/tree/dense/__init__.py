"""The search on a dense tableau, for whole-number models with few rows. `kernel` is its compiled part."""
