"""Exact reductions of a statement. They may drop points, but only where one as good in every objective stays."""
