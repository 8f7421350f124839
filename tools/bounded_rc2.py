"""The time in which stock RC2 proves an optimum, on the file that `export --bound` writes.

python tools/bounded_rc2.py INSTANCE... [--time-limit SECONDS]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rcsp_sat

_CERTIFYING_SECONDS = 5


def stock_rc2(instance: rcsp_sat.Instance, certified: rcsp_sat.Result, seconds: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        formula, output = Path(folder, "formula.wcnf"), Path(folder, "output")
        rcsp_sat.export(instance, formula, bound=certified)
        command = [sys.executable, "-m", "pysat.examples.rc2", "-vv", formula]
        began = time.monotonic()
        try:
            output.write_bytes(subprocess.check_output(command, timeout=seconds))
        except subprocess.TimeoutExpired:
            return "no answer"
        took = time.monotonic() - began
        result = rcsp_sat.decode(instance, formula, output)
    return f"{result.value}, {result.status} in {took:.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    for instance in map(rcsp_sat.read, arguments.instances):
        certified = rcsp_sat.solve(instance, time_limit=_CERTIFYING_SECONDS, tie_break=False)
        cell = stock_rc2(instance, certified, arguments.time_limit)
        print(f"| `{instance.name}` | {cell} |", flush=True)


if __name__ == "__main__":
    main()
