"""The limits of a container or a batch job, from Linux's control groups in either version.

A group is also bound by those above it, so the tightest limit on the way up counts.
"""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROC = Path("/proc/self")
# A limit's file, the file of the use that counts against it, and the prefix in `memory.stat` of
# the part of that use that is only file cache, which the system drops before it refuses memory.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def cores() -> float:
    """The processor time allowed, in cores, which need not be whole; infinite for no limit."""
    least = math.inf
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(ValueError):  # no such file, or `max`
                quota, period = map(int, " ".join(_read(group / name) for name in names).split())
                if quota > 0 and period > 0:
                    least = min(least, quota / period)
    return least


def free_memory() -> float:
    """The bytes that the group can still take; infinite for no limit."""
    least = math.inf
    for group in _groups("memory"):
        for limit_file, use_file, prefix in _MEMORY_FILES:
            with contextlib.suppress(ValueError):
                limit, used = int(_read(group / limit_file)), int(_read(group / use_file) or 0)
                pattern = rf"^{prefix}(?:in)?active_file (\d+)$"
                cached = sum(map(int, re.findall(pattern, _read(group / "memory.stat"), re.M)))
                least = min(least, max(0, limit - max(0, used - cached)))
    return least


def _groups(controller: str) -> Iterator[Path]:
    """The folder of this process's group, and those above it as far as they are mounted."""
    for version, own in _memberships(controller):
        for root, mount in _mounts(version, controller):
            # A container may see only its own group, mounted at the top, under an outside name.
            inside = own.is_relative_to(root) and ".." not in own.parts
            below = own.relative_to(root) if inside else PurePosixPath()
            yield from (mount / group for group in (below, *below.parents))


def _memberships(controller: str) -> Iterator[tuple[str, PurePosixPath]]:
    for controllers, path in re.findall(r"^\d+:([^:]*):(.*)$", _read(_PROC / "cgroup"), re.M):
        if not controllers or controller in controllers.split(","):
            yield "cgroup" if controllers else "cgroup2", PurePosixPath(path)


def _mounts(version: str, controller: str) -> Iterator[tuple[str, Path]]:
    """Which group is mounted, and where."""
    pattern = rf"^\S+ \S+ \S+ (\S+) (\S+) .* - {version} \S+ (\S+)$"
    for root, mount, options in re.findall(pattern, _read(_PROC / "mountinfo"), re.M):
        if version == "cgroup2" or controller in options.split(","):
            yield _unescaped(root), Path(_unescaped(mount))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
