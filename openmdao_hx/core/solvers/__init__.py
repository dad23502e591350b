"""Iterations on batches of nodes, each of which takes its own steps. See docs/solvers.md."""
