"""Millions of moves a second on one core, over whole annealing runs for `violations`.

python tools/search_speed.py instances/industrial/*.json
"""

import statistics
import sys
import time

import rcsp_sat
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.annealer import Annealer
from rcsp_sat.search.greedy import greedy


def rate(instance: rcsp_sat.Instance, moves: int) -> float:
    start = MultiSequence(instance, greedy(instance))
    annealer = Annealer(start, OBJECTIVES["violations"], {}, floor=-1, moves=moves)
    began = time.perf_counter()
    list(annealer.offers())
    return annealer.moves_tried / (time.perf_counter() - began) / 1e6


def main(paths: list[str]) -> None:
    instances = [rcsp_sat.read(path) for path in paths]
    rate(instances[0], 1)  # compiles, if need be
    rates = [rate(instance, 4_000_000) for instance in instances]
    for instance, measured in zip(instances, rates, strict=True):
        print(f"{instance.name}: {measured:.1f}")
    print(f"least {min(rates):.1f}, median {statistics.median(rates):.1f}, most {max(rates):.1f}")


if __name__ == "__main__":
    main(sys.argv[1:])
