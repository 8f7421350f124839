"""The cores and the memory that this process may use. Nothing else asks the system for them."""

import os
import sys

import psutil


def cores() -> int:
    """How many processes can compute at once."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def whole_cores() -> int:
    """How many can do so without slowing one another: those that share no core."""
    return min(cores(), psutil.cpu_count(logical=False) or 1)


def free_memory() -> int:
    """The bytes that new processes can take, all together."""
    return psutil.virtual_memory().available


def limit_own_memory(limit: int) -> None:
    """Make this process fail to allocate past `limit` bytes. Only Linux enforces that."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
