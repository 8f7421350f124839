"""The folders in which this user's compiled code may be kept.

What is loaded from them is run, so nobody but this user and root may be able to change them.
"""

import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

VARIABLE = "RCSP_SAT_CACHE"
SPARE_VARIABLE = "RCSP_SAT_SPARE_CACHE"  # a run's own folder, which it names to its children


@dataclass(frozen=True)
class CacheFolders:
    """`readable` ends with `writable`, if there is one. `refusals` tell of the unsafe folders."""

    readable: tuple[Path, ...]
    writable: Path | None
    refusals: tuple[str, ...]


def find_cache_folders(spare: Path | None = None) -> CacheFolders:
    """The safe folders, in order of preference, up to the first that can be written."""
    readable, refusals = [], []
    for folder in dict.fromkeys(_candidates(spare)):
        try:
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            risk = why_unsafe(folder.stat())
        except OSError:
            continue
        if risk:
            refusals.append(
                f"{folder} is not used for compiled code, because {risk}; "
                f"set {VARIABLE} to a folder that only you can write"
            )
            continue
        readable.append(folder)
        if os.access(folder, os.W_OK | os.X_OK):
            return CacheFolders(tuple(readable), folder, tuple(refusals))
    return CacheFolders(tuple(readable), None, tuple(refusals))


def worker_environment(scratch: Path) -> dict[str, str]:
    """What a worker needs to compile, with the run's own folder as the last resort."""
    return {SPARE_VARIABLE: str(scratch), "NUMBA_DISABLE_JIT": "0"}


def why_unsafe(status: os.stat_result) -> str | None:
    """How another user could change a file or a folder. Windows keeps no such marks on them."""
    if not hasattr(os, "geteuid"):
        return None
    if status.st_uid not in (os.geteuid(), 0):
        return "another user owns it"
    return "other users can write it" if status.st_mode & (stat.S_IWGRP | stat.S_IWOTH) else None


def _candidates(spare: Path | None) -> Iterator[Path]:
    if chosen := os.environ.get(VARIABLE):
        yield Path(chosen).absolute()
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if root := os.environ.get(variable):
            yield Path(root).absolute() / "rcsp-sat"
    caches = "Library/Caches" if sys.platform == "darwin" else ".cache"
    with contextlib.suppress(RuntimeError):
        yield Path.home() / caches / "rcsp-sat"
    if last := spare or os.environ.get(SPARE_VARIABLE):
        yield Path(last)
