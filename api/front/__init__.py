"""The whole nondominated set of a model."""
