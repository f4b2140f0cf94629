"""The differential fuzzer: random walks through the solvers' rare paths, held against brute force."""
