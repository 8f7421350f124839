"""Compiled kernels: written in Python, compiled by Numba once, and then loaded without it."""
