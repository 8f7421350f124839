"""A command line for two competition solvers of the hermax library, which has none of its own.

python tools/hermax_solver.py EvalMaxSAT|UWrMaxSat FORMULA.wcnf
"""

import sys

from hermax.non_incremental import EvalMaxSAT, UWrMaxSATCompetition
from pysat.formula import WCNF

SOLVERS = {"EvalMaxSAT": EvalMaxSAT, "UWrMaxSat": UWrMaxSATCompetition}


def main(name: str, path: str) -> int:
    formula = WCNF(from_file=path)
    solver = SOLVERS[name](formula)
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
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 and sys.argv[1] in SOLVERS else __doc__)
