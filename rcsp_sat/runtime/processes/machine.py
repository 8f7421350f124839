"""The cores and the memory that this process may use. Nothing else asks the system for them."""

import contextlib
import math
import os
import platform
import re
import sys
from functools import cache
from pathlib import Path

import psutil

from rcsp_sat.runtime.processes import cgroups
from rcsp_sat.text import counted


def cores() -> int:
    """How many processes it takes to use all the processor time that there is."""
    return math.ceil(min(_allowed_processors(), cgroups.cores()))


def whole_cores() -> int:
    """How many processes can compute without slowing one another: a physical core for each."""
    physical = psutil.cpu_count(logical=False) or 1
    return max(1, int(min(physical, _allowed_processors(), cgroups.cores())))


def free_memory() -> int:
    """The bytes that new processes can take, all together."""
    return int(min(psutil.virtual_memory().available, cgroups.free_memory()))


def solver_memory() -> int:
    """A limit that keeps a solver that grows without end from taking the machine with it."""
    return int(0.9 * free_memory())


def memory_for_one() -> int:
    """The bytes that one new process can take."""
    return int(min(free_memory(), process_memory_limit()))


def process_memory_limit() -> float:
    """What `ulimit -d` and `ulimit -v` allow each process, in bytes; infinite for no limit."""
    if sys.platform != "linux":
        return math.inf
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_DATA, resource.RLIMIT_AS))
    return min((it for it in limits if it != resource.RLIM_INFINITY), default=math.inf)


def limit_own_memory(limit: int) -> None:
    """Make allocations past `limit` bytes fail, on Linux. A lower limit that is set stays."""
    if sys.platform == "linux":
        import resource

        limit = int(min(limit, process_memory_limit()))
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


@cache
def description() -> str:
    """The hardware and the system, as a paper states them. It holds no name of a host or user."""
    processor = platform.machine()
    with contextlib.suppress(OSError):
        named = re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
        processor = " ".join(named[1].split()) if named else processor
    memory = psutil.virtual_memory().total / 2**30
    system = f"{platform.system()} {platform.release().partition('-')[0]}"
    return f"{processor}, {counted(cores(), 'core')}, {memory:.0f} GB, {system}"


def _allowed_processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
