"""What is to be solved: the model, its requirements and scale, and the programs that solvers are given."""
