"""Millions of moves a second on one core, over whole annealing runs.

    python tools/search_speed.py instances/industrial/*.json --against ../other-checkout

With `--against`, another checkout does the same seeded runs in turn with this one, and the table
also says whether both found the same sequences. Each runs the `measure` of its own copy of this
file, since their modules may differ. A figure is the median of the repeats.
"""

import argparse
import hashlib
import os
import runpy
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parents[1]


def measure(path: str, objective: str, moves: int) -> tuple[float, str]:
    """The rate, and a digest of the best sequences, with whichever checkout is on the path."""
    from rcsp_sat import read
    from rcsp_sat.model.multisequence import MultiSequence
    from rcsp_sat.model.objectives import OBJECTIVES
    from rcsp_sat.search.anneal.annealer import Annealer
    from rcsp_sat.search.construct.greedy import greedy

    instance = read(path)
    start = MultiSequence(instance, greedy(instance))
    list(Annealer(start, OBJECTIVES[objective], {}, lower_bound=-1, moves=1).offers())  # compiles
    annealer = Annealer(start, OBJECTIVES[objective], {}, lower_bound=-1, moves=moves)
    began = time.process_time()
    best = [start.assignment, *annealer.offers()][-1]
    rate = annealer.moves_tried / (time.process_time() - began) / 1e6
    return rate, hashlib.sha256(best.tobytes()).hexdigest()


def measure_in(checkout: Path, *arguments: object) -> tuple[float, str]:
    return runpy.run_path(str(checkout / "tools/search_speed.py"))["measure"](*arguments)


def process_for(checkout: Path) -> ProcessPoolExecutor:
    """A process that imports that checkout. It stays, so that the turns can be short."""
    return ProcessPoolExecutor(1, get_context("spawn"), put_on_path, (checkout,))


def put_on_path(checkout: Path) -> None:
    sys.path.insert(0, str(checkout))
    if not Path(import_module("rcsp_sat").__file__).is_relative_to(checkout):
        raise ImportError(f"another rcsp_sat hides the one in {checkout}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--objective", default="violations")
    parser.add_argument("--moves", type=int, default=20_000_000)
    parser.add_argument("--repeats", type=int, default=15)
    options = parser.parse_args()
    if options.against and not (options.against / "tools/search_speed.py").is_file():
        parser.error(f"{options.against} is not a checkout of rcsp-sat")

    checkouts = [HERE, *([options.against.resolve()] if options.against else [])]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    processes = [(process_for(checkout), checkout) for checkout in checkouts]
    header = ["Instance", "Here", *(["There", "Ratio", "Sequences"] if options.against else [])]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    rates, ratios = [], []
    for path in options.instances:
        run = path, options.objective, options.moves
        turns = [
            [it.submit(measure_in, checkout, *run).result() for it, checkout in processes]
            for _ in range(options.repeats)
        ]
        medians = [median(rate for rate, _ in runs) for runs in zip(*turns, strict=True)]
        rates.append(medians[0])
        cells = [Path(path).stem, *(f"{rate:.2f}" for rate in medians)]
        if options.against:
            ratios.append(median(here[0] / there[0] for here, there in turns))
            are_same = len({digest for turn in turns for _, digest in turn}) == 1
            cells += [f"{ratios[-1]:.3f}", "same" if are_same else "differ"]
        print("|", " | ".join(cells), "|", flush=True)
    for name, figures in (("Rate", rates), ("Ratio", ratios)):
        if figures:
            least, most = min(figures), max(figures)
            print(f"\n{name}: least {least:.2f}, median {median(figures):.2f}, most {most:.2f}")


if __name__ == "__main__":
    main()
