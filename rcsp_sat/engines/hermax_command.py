"""A command line for the exact solvers of the hermax library, which has none of its own.

It runs as a script, with a solver's name and the path of a WCNF, and imports nothing of ours.
"""

import sys

# Those that reach every enumerated optimum in the tests, with their classes.
SOLVERS = {
    "cashwmaxsat": "CASHWMaxSAT",
    "cgss": "CGSS",
    "evalmaxsat": "EvalMaxSAT",
    "openwbo": "OpenWBO",
    "openwbo-oll": "OpenWBOOLL",
    "uwrmaxsat": "UWrMaxSATCompetition",
    "wmaxcdcl": "WMaxCDCL",
}


def main(name: str, path: str) -> int:
    from hermax import non_incremental
    from pysat.formula import WCNF

    formula = WCNF(from_file=path)
    solver = getattr(non_incremental, SOLVERS[name])(formula)
    if not solver.solve():
        unsatisfiable = solver.get_status().name == "UNSAT"
        print("s UNSATISFIABLE" if unsatisfiable else "s UNKNOWN")
        return 20 if unsatisfiable else 0
    optimum = solver.get_status().name == "OPTIMUM"
    true = set(solver.get_model())
    print(f"o {solver.get_cost()}")
    print("s OPTIMUM FOUND" if optimum else "s SATISFIABLE")
    print("v", "".join("01"[variable in true] for variable in range(1, formula.nv + 1)))
    return 30 if optimum else 10


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
