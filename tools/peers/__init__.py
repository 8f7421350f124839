"""General solvers on the paper's model, as engines for `side_by_side.py`.

Each imports its library only in its own process: OR-Tools carries a HiGHS of its own, which
clashes with highspy's.
"""
