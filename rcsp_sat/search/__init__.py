"""Greedy construction and the compiled local search."""
