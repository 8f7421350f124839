"""Every table of the benchmarks page, and its plot, in one run of about two hours.

    python tools/benchmarks.py --csplib FOLDER --best-known CSV --release CHECKOUT -o FOLDER

The CSV has the columns `instance` and `best_known`. A rerun does only the runs that it lacks.
"""

import argparse
from itertools import product
from pathlib import Path

from peers import views
from peers.contenders import contenders_for
from peers.results import Results, read_reference, run_tool, say

import rcsp_sat
from rcsp_sat.formats.instances.sets import Member, gather

INDUSTRIAL = Path(__file__).parents[1] / "instances/industrial"
PEERS = "cpsat,highs,rc2"
HARD = ("10-93", "pb_200_01", "pb_300_02", "pb_400_04")
SMALL = list(product((30, 40, 50, 60), [(3, 1), (4, 2), (3, 3)]))  # cars, then plans and seed
CORES = 2


def small_tight_lines(folder: Path) -> dict[str, Member]:
    folder.mkdir(parents=True, exist_ok=True)
    for cars, (plans, seed) in SMALL:
        instance = rcsp_sat.generate(cars=cars, plans=plans, load=0.95, seed=seed)
        rcsp_sat.write(instance, folder / f"{cars}-{plans}-{seed}.json")
    return gather([folder], say)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for flag in ("--csplib", "--best-known", "--release"):
        parser.add_argument(flag, type=Path, required=True)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    arguments = parser.parse_args()
    industrial, csplib = gather([INDUSTRIAL], say), gather([arguments.csplib], say)
    best_known = read_reference(f"{arguments.best_known}:best_known")
    small = small_tight_lines(arguments.output / "generated")
    results = Results(arguments.output / "rows.csv")

    def run(
        title: str, members: dict[str, Member], solvers: str, seconds: float = 60, seeds: int = 3
    ) -> views.Grid:
        contenders = contenders_for(solvers, seconds, CORES, range(seeds), arguments.release)
        grid = results.run_set(title, members, contenders, CORES)
        is_whole_csplib = members is csplib
        reference = best_known if is_whole_csplib else None
        print(views.markdown(title, grid, reference, by_instance=not is_whole_csplib), flush=True)
        return grid

    grid = run("Industrial set", industrial, f"rcsp-sat@3,rcsp-sat,release,{PEERS}")
    views.plot({"Industrial set": grid}, arguments.output / "industrial.png")
    run("CSPLib", csplib, "rcsp-sat,release")
    run("Small tight lines", small, "rcsp-sat", seeds=1)
    tightest = {name: member for name, member in industrial.items() if "-95-" in name}
    run("The 95 set with 300 s", tightest, "rcsp-sat", 300, seeds=1)
    run("Hard CSPLib instances", {name: csplib[name] for name in HARD}, f"rcsp-sat,{PEERS}", 30)


if __name__ == "__main__":
    run_tool(main)
