"""CPU time to refuse input past each limit, and to write and read plans.

Run from the top of the checkout: python -m tools.file_speed
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from rcsp_sat import read_solution, write
from tests.formats.oversized import OVERSIZED
from tests.formats.samples import result_for, saved
from tests.support import COMMAND, random_instance

MEMORY_CAP = 4_000_000_000


def cap_memory() -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def time_refusal(case: str, folder: Path) -> None:
    """The whole command is timed, from the start of Python."""
    make, words = OVERSIZED[case]
    command = [*COMMAND, "convert", str(saved(folder, make())), "-o", str(folder / "out.json")]
    before = os.times()
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        preexec_fn=cap_memory if os.name == "posix" else None,
    )
    seconds = sum(os.times()[2:4]) - sum(before[2:4])
    verdict = "refused" if done.returncode == 2 and words in done.stderr else "NOT REFUSED"
    print(f"{case:15} {verdict} in {seconds:.2f} s")


def time_plans(cars: int, plans: int, folder: Path) -> None:
    result = result_for(random_instance(0, cars, plans, options=10))
    for extension in ("json", "csv", "xlsx"):
        path = folder / f"plan.{extension}"
        start = time.process_time()
        write(result, path)
        written = time.process_time()
        read_solution(path, result.instance)
        print(
            f"{cars} cars, {plans} plans, {extension}: write {written - start:.2f} s, "
            f"read {time.process_time() - written:.2f} s"
        )


def main() -> None:
    for case in OVERSIZED:
        with tempfile.TemporaryDirectory() as folder:
            time_refusal(case, Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        for cars, plans in ((135, 10), (1350, 10), (135, 100), (13500, 10)):
            time_plans(cars, plans, Path(folder))


if __name__ == "__main__":
    main()
