"""The file formats of other solvers: LP, MPS and MathOptFormat."""
