"""Time the MaxSAT path: encoding, export, and RC2's proof, each in a process of its own.

    python tools/formula_speed.py instances/industrial/industrial-75-*.json

Times are CPU seconds, and RC2's include starting Python. It needs a Unix, for `resource`.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STEPS = ("encode", "export", "rc2")


def run_step(step: str, path: str, options: argparse.Namespace) -> str:
    """Do one step in this process, and describe it."""
    from rcsp_sat import encode, export, read
    from rcsp_sat.engines.rc2 import SAT_SOLVERS

    instance = read(path)
    began = time.process_time()
    if step == "encode":
        outcome = f"{encode(instance, encoding=options.encoding).clauses:,} clauses"
    elif step == "export":
        with tempfile.TemporaryDirectory() as folder:
            target = Path(folder, "formula.wcnf")
            export(instance, target, encoding=options.encoding)
            outcome = f"{target.stat().st_size / 1e6:.0f} MB file"
    else:
        from rcsp_sat.maxsat.solvers.core_guided import minimise

        resource.setrlimit(resource.RLIMIT_CPU, (options.time_limit, options.time_limit))
        bounds: list[int] = []
        formula = encode(instance, encoding=options.encoding)
        minimise(formula, options.sat_solver or SAT_SOLVERS[0], bounds.append, lambda model: None)
        began, outcome = 0.0, f"optimum {bounds[-1]}"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{time.process_time() - began:.2f} s, {megabytes:.0f} MB, {outcome}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--encoding")
    parser.add_argument("--sat-solver")
    parser.add_argument("--time-limit", type=int, default=30, help="CPU seconds for RC2")
    parser.add_argument("--step", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.step:
        print(run_step(*options.step, options))
        return
    print("| Instance | Encode | Export | RC2 |\n|---|---|---|---|")
    for path in options.instances:
        cells = [Path(path).stem]
        for step in STEPS:
            command = [sys.executable, *sys.argv, "--step", step, path]
            child = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
            if child.returncode > 0:
                sys.exit(child.returncode)
            cells.append(child.stdout.strip() or f"no proof in {options.time_limit} s")
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
