"""The whole nondominated set, by box decomposition on any solver."""
