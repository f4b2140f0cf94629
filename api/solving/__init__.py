"""Runs the solvers: the clock, threads, compiling, HiGHS and the choice among methods."""
