"""The tree search over variables that lack a finite bound."""
