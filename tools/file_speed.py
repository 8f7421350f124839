"""CPU time to refuse input past each limit, to read order lists, and to write and read plans.

Run from the top of the checkout: python -m tools.file_speed
"""

import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

from rcsp_sat import Result, read, read_solution, write
from tests.formats.oversized import OVERSIZED
from tests.formats.samples import as_csv, as_xlsx, result_for, saved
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


def time_orders(cars: int, folder: Path) -> None:
    """A list with 10 options and three carried columns, and then its plan."""
    chance = random.Random(0)
    rows = [["Order", "Model", "Colour", "Dealer", *(f"option {at} (1/3)" for at in range(10))]]
    for at in range(cars):
        carried = [chance.choice(it) for it in (["van", "SUV"], ["red", "grey"], ["047", "305"])]
        rows.append([4_500_000 + at, *carried, *(int(chance.random() < 0.2) for _ in range(10))])
    for extension, render in (("csv", as_csv), ("xlsx", as_xlsx)):
        path = saved(folder, render(rows))
        start = time.process_time()
        instance = read(path)
        print(f"{cars} orders, {extension}: read the list {time.process_time() - start:.2f} s")
    time_plans(f"{cars} orders", result_for(instance), folder)


def time_plans(label: str, result: Result, folder: Path) -> None:
    for extension in ("json", "csv", "xlsx"):
        path = folder / f"plan.{extension}"
        start = time.process_time()
        write(result, path)
        written = time.process_time()
        read_solution(path, result.instance)
        print(
            f"{label}, {extension}: write {written - start:.2f} s, "
            f"read {time.process_time() - written:.2f} s"
        )


def main() -> None:
    for case in OVERSIZED:
        with tempfile.TemporaryDirectory() as folder:
            time_refusal(case, Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        for cars, plans in ((135, 10), (1350, 10), (135, 100), (13500, 10)):
            result = result_for(random_instance(0, cars, plans, options=10))
            time_plans(f"{cars} cars, {plans} plans", result, Path(folder))
        for cars in (1_300, 20_000):
            time_orders(cars, Path(folder))


if __name__ == "__main__":
    main()
