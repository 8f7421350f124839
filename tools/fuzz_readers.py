"""Feed every reader with damaged files for a while, and print each kind of fault once.

Run from the top of the checkout: python -m tools.fuzz_readers --seconds 180
"""

import argparse
import itertools
import sys
import tempfile
import time
import traceback
from pathlib import Path

from tests.formats.mutation import targets, try_mutant

SLOW_SECONDS = 2


def fuzz(name: str, target: tuple, seconds: float, first_seed: int) -> int:
    """Try one reader for some CPU time, and return the number of kinds of fault."""
    kinds = set()
    read = tried = 0
    end = time.process_time() + seconds
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count(first_seed):
            if (start := time.process_time()) > end:
                break
            tried += 1
            try:
                read += try_mutant(*target, seed, Path(folder))
                kind = "slow" if time.process_time() - start > SLOW_SECONDS else None
            except Exception as error:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                kind = f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"
            if kind and kind not in kinds:
                kinds.add(kind)
                print(f"{name}, seed {seed}: {kind}")
    print(f"{name}: {tried:,} mutants, {read:,} read, {len(kinds)} kinds of fault", flush=True)
    return len(kinds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=180, help="CPU time over all readers")
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    options = parser.parse_args()
    readers = targets()
    share = options.seconds / len(readers)
    faults = sum(fuzz(name, target, share, options.seed) for name, target in readers.items())
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
