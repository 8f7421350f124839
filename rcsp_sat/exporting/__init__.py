"""Instances as formulas in files, for other solvers."""
