"""A model as a table that is being edited: what its cells mean, what is wrong with them, and pasting."""
