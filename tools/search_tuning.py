"""What each fitted constant of the search is worth: the counts reached with it halved and doubled.

    python tools/search_tuning.py
    python tools/search_tuning.py _HOT _COLD --moves 50000000

A figure is the total over some generated instances and seeds, as a share of the total with the
constant as it is. The budget is in moves, so the figures repeat and all cores can work at once.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from unittest.mock import patch

from rcsp_sat import generate
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Caps
from rcsp_sat.runtime.processes import machine
from rcsp_sat.search.anneal import annealer, cooling, energy
from rcsp_sat.search.anneal.annealer import Annealer
from rcsp_sat.search.construct.greedy import greedy

Problem = tuple[MultiSequence, str, Caps]  # the objective by name, as some cannot be pickled

LINES = {
    "shifts": [{"load": 0.85}, {"load": 0.9}, {"cars": 200, "plans": 4, "load": 0.9}],
    "loose shifts": [{"load": 0.8}, {"load": 0.85}, {"cars": 200, "plans": 6, "load": 0.85}],
    "long lines": [
        {"cars": 1000, "plans": 1, "load": 0.92},
        {"cars": 700, "plans": 3, "load": 0.88},
    ],
}
# Each constant is tried on an objective, and on lines, for which it matters.
STUDIES = {
    ("violations", "shifts"): (
        "_HOT _COLD _QUENCH _QUENCH_STEPS _FLEET_SWAP "
        "_HOT_POWER _HOT_TIGHT_POWER _COLD_POWER _COLD_TIGHT_POWER _TIGHT "
        "_BEYOND_TIGHT_POWER _RESTARTS _FIRST_RESTART"
    ),
    ("violations", "long lines"): "_LONG_LINE _LONG_LINE_POWER",
    ("changes", "shifts"): "_CHANGE",
    ("g2", "loose shifts"): "_KEPT_CLEAN _GIVING_UP_NOISE",
    ("g3", "shifts"): "_CYCLE_SHARE",
    ("g5", "shifts"): "_WORST_SHARE _FILTER_MARGIN _REHEAT",
    ("g7", "shifts"): "_WORST_CYCLE_POWER",
}


def problem_for(name: str, sizes: dict, moves: int) -> Problem:
    """The same for every seed and constant."""
    instance = generate(**sizes, seed=1)
    start, caps = MultiSequence(instance, greedy(instance)), {}
    if name == "changes":  # it is minimised to break ties, under a cap on the violations
        violations = OBJECTIVES["violations"]
        *_, good = Annealer(start, violations, {}, moves=moves // 4).offers()
        start = MultiSequence(instance, good)
        caps = {violations: violations.count(start)}
    return start, name, caps


def reached(problem: Problem, seed: int, moves: int, constant: str, factor: float) -> int:
    start, name, caps = problem
    objective = OBJECTIVES[name]
    module = next(it for it in (cooling, energy, annealer) if hasattr(it, constant))
    value = getattr(module, constant)
    with patch.object(module, constant, type(value)(value * factor)):
        offers = Annealer(start, objective, caps, seed=seed, moves=moves).offers()
        found = [MultiSequence(start.instance, assignment) for assignment in offers]
        return min(map(objective.count, [start, *found]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("constants", nargs="*", help="by default, all")
    parser.add_argument("--moves", type=int, default=10_000_000)
    parser.add_argument("--seeds", type=int, default=12)
    options = parser.parse_args()
    if unknown := set(options.constants) - set(" ".join(STUDIES.values()).split()):
        parser.error(f"no study has {', '.join(sorted(unknown))}")
    pool = ProcessPoolExecutor(machine.cores())

    def total(problems: list[Problem], constant: str, factor: float, first_seed: int = 0) -> int:
        cases = product(problems, range(first_seed, first_seed + options.seeds))
        runs = [pool.submit(reached, *it, options.moves, constant, factor) for it in cases]
        return sum(run.result() for run in runs)

    print("| Constant | Tried on | Halved | Doubled | Other seeds |\n|---|---|---|---|---|")
    for (name, lines), listed in STUDIES.items():
        constants = [
            it for it in listed.split() if it in options.constants or not options.constants
        ]
        if not constants:
            continue
        problems = [problem_for(name, sizes, options.moves) for sizes in LINES[lines]]
        usual, other = (total(problems, constants[0], 1, seed) for seed in (0, options.seeds))
        for constant in constants:
            totals = [total(problems, constant, 0.5), total(problems, constant, 2), other]
            shares = " | ".join(f"{it / usual - 1:+.0%}" for it in totals)
            print(f"| `{constant}` | `{name}`, {lines} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
