"""Solving the formulas of `sat` with PySAT: from below, from above, and with a DRAT proof."""
