"""Run rcsp-sat beside CP-SAT, HiGHS and textbook RC2, with equal time and cores.

    python tools/side_by_side.py instances/industrial -o results.csv --time-limit 60

Each folder is a set, and the files named on their own make one more. Runs take place one at a
time, each in its own process. Peers' solutions are rescored by us; ours go through `rcsp-sat
check`. Our time is that of the whole command, while a peer's starts once its library is
loaded. HiGHS and RC2 use one core. A rerun with the same CSV does only the runs it lacks.
"""

import argparse
from pathlib import Path

from peers import views
from peers.contenders import NAMES, contenders_for
from peers.results import Results, read_reference, run_tool, say

from rcsp_sat.formats.instances.sets import gather
from rcsp_sat.formats.output import require_writable
from rcsp_sat.model.errors import InputError
from rcsp_sat.runtime.processes import machine


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="instance files and folders")
    add("-o", "--output", type=Path, required=True, metavar="CSV", help="rows are added to it")
    add(
        "--solvers",
        default=",".join(NAMES),
        help="NAME@SECONDS gives one its own limit (default: %(default)s)",
    )
    add("--time-limit", type=float, default=60, metavar="SECONDS")
    add("--cores", type=int, default=machine.cores())
    add("--seed", type=int, default=0)
    add("--seeds", type=int, default=1, help="how many for rcsp-sat, from --seed on")
    add("--release", type=Path, metavar="CHECKOUT", help="the rcsp-sat of the solver `release`")
    add("--together", action="store_true", help="run the one-core peers side by side")
    add("--set", default="files", metavar="NAME", help="the set of the files named on their own")
    add(
        "--reference",
        metavar="CSV:COLUMN",
        help="values to show, from a CSV with an instance column",
    )
    add("--plot", type=Path, metavar="FILE", help="a .png, .svg or .pdf (default: beside the CSV)")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    seeds = range(arguments.seed, arguments.seed + max(1, arguments.seeds))
    limits = arguments.time_limit, arguments.cores, seeds
    contenders = contenders_for(arguments.solvers, *limits, arguments.release)
    reference = read_reference(arguments.reference) if arguments.reference else None
    picture = arguments.plot or arguments.output.with_suffix(".png")
    if picture.suffix not in (".png", ".svg", ".pdf") or picture == arguments.output:
        raise InputError(f"{picture}: the plot must be a .png, .svg or .pdf of its own")
    for path in (arguments.output, picture):
        require_writable(path, arguments.paths)
    sources: dict[str, list[Path]] = {}
    for path in arguments.paths:
        sources.setdefault(path.resolve().name if path.is_dir() else arguments.set, []).append(path)
    sets = {group: gather(paths, say) for group, paths in sources.items()}
    results = Results(arguments.output)
    jobs = arguments.cores if arguments.together else 1
    grids = {}
    for group, members in sets.items():
        grids[group] = results.run_set(group, members, contenders, jobs)
        print(views.markdown(group, grids[group], reference), flush=True)
    views.plot(grids, picture)


if __name__ == "__main__":
    run_tool(main)
