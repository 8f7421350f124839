"""Where the child processes keep compiled code."""

import contextlib
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_KERNELS = ("lanes", "native", "line", "ledger", "shapes", "windows", "tally", "moves")


def cache_folder() -> Path | None:
    """A writable folder for this installation's compiled code, or None if there is none."""
    for root in _roots():
        folder = root / _installation()
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def is_warm(folder: Path) -> bool:
    """Whether the search has been compiled into the folder."""
    return any(folder.glob("*/moves.anneal-*.nbc"))


def _installation() -> str:
    """A name that changes with the kernels. Numba alone would miss a change in a called file."""
    numba = find_spec("numba")
    files = [_PACKAGE / "search" / f"{name}.py" for name in _KERNELS]
    files += [
        _PACKAGE / "bounds/paths.py",
        Path(numba.origin if numba and numba.origin else __file__),
    ]
    stamps = [(str(file), file.stat().st_size, file.stat().st_mtime) for file in files]
    return hashlib.sha256(repr([sys.version, stamps]).encode()).hexdigest()[:16]


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute() / "rcsp-sat"
    if chosen := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        yield Path(chosen).absolute() / "rcsp-sat"
    with contextlib.suppress(RuntimeError):
        yield (
            Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "rcsp-sat"
        )
    yield _PACKAGE / "__pycache__"
