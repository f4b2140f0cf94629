"""Branch and cut on a sparse, factorised simplex, for mixed models and for those that are tall or hard."""
