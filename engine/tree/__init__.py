"""Branch-and-cut in compiled code: floats steer, rigorous checks prove. docs/solver.md explains it."""
