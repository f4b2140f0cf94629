"""Models that a Python program holds: arrays, data frames and Pyomo."""
