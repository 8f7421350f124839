"""Where compiled kernels are kept."""

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

VARIABLE = "RCSP_SAT_CACHE"
_PACKAGE = Path(__file__).parents[1]
_SOURCES = (
    "native/arguments.py",
    "native/compiler.py",
    "native/kernel.py",
    "native/language.py",
    "native/lanes.py",
    "search/heat.py",
    "search/ledger.py",
    "search/line.py",
    "search/moves.py",
    "search/shapes.py",
    "search/tally.py",
    "search/windows.py",
    "bounds/automaton.py",
    "bounds/paths.py",
)


def cache_folder() -> Path | None:
    """The first folder that can be written, or that already holds this version's code."""
    for folder in _candidates():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            if os.access(folder, os.W_OK) or any(folder.glob(f"*-{_sources_digest()}-*.o")):
                return folder
    return None


def is_cached(folder: Path, units: Iterable[str]) -> bool:
    return all(any(folder.glob(f"{file_stem(unit)}-*.o")) for unit in units)


def file_stem(unit: str) -> str:
    return f"{unit}-{_sources_digest()}"


@cache
def _sources_digest() -> str:
    """Changes with any file that a kernel is compiled from."""
    content = b"".join((_PACKAGE / name).read_bytes() for name in _SOURCES)
    return hashlib.sha256(content).hexdigest()[:16]


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get(VARIABLE):
        yield Path(chosen).absolute()
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if root := os.environ.get(variable):
            yield Path(root).absolute() / "rcsp-sat"
    with contextlib.suppress(RuntimeError):
        yield (
            Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "rcsp-sat"
        )
