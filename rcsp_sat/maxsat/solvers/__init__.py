"""Solving the formulas with PySAT: from below by cores, and from above by neighbourhoods."""
