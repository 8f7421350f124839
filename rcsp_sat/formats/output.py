"""Writing files safely: all or nothing, checked early, and never over an input."""

import contextlib
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from rcsp_sat.formats.compression import PACKERS
from rcsp_sat.model.errors import InputError

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise an `InputError` now if writing `path` later would fail or would replace an input."""
    target = Path(path)
    with _as_input_errors(path):
        if target.is_dir():
            raise InputError(f"{path}: cannot write there: it is a folder")
        if target.exists():
            if any(_is_part_of_input(Path(it), target) for it in inputs if it is not None):
                raise InputError(f"{path}: this is an input of the command; choose another name")
            if not target.is_file() or not os.access(target, os.W_OK):
                raise InputError(f"{path}: cannot write there: it is read-only or not a plain file")
        probe = _temporary_beside(target.resolve())
        probe.touch(exist_ok=False)
        probe.unlink()


def make_folder(path: PathLike) -> None:
    """See that there is a folder, and that files can be written in it."""
    if Path(path).is_file():
        raise InputError(f"{path}: this is a file, and a folder is needed")
    with _as_input_errors(path):
        Path(path).mkdir(parents=True, exist_ok=True)
        probe = _temporary_beside(Path(path, "file"))
        probe.touch(exist_ok=False)
        probe.unlink()


@contextlib.contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` in one step, and only if the block succeeds."""
    with _as_input_errors(path):
        target = Path(path).resolve()
        temporary = _temporary_beside(target)
        nameless = _open_nameless(target.parent)
        try:
            with nameless or temporary.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
                if nameless:
                    _give_name(file, temporary)
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


@contextlib.contextmanager
def compressed_write(path: PathLike) -> Iterator[Any]:
    """Like `atomic_write`, and compressed if the name ends in .gz, .xz or .bz2."""
    pack = PACKERS.get(Path(path).suffix.lower(), contextlib.nullcontext)
    with atomic_write(path) as file, pack(file) as packed:
        yield packed


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_write(path) as file:
        file.write(text.encode())


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other process is in such a block for the folder, where the system can tell."""
    with contextlib.ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def safe_stem(name: str) -> str:
    """A file's name that is safe on any file system and command line."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", name).strip("._-")[:120] or "instance"


def _is_part_of_input(source: Path, target: Path) -> bool:
    """Whether `target` is the input, or a file of an input that is a folder."""
    if not source.exists():
        return False
    return source.samefile(target) or (
        source.is_dir() and target.suffix == ".txt" and source.samefile(target.resolve().parent)
    )


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".rcsp-sat-{secrets.token_hex(6)}.tmp")


def _open_nameless(folder: Path) -> BinaryIO | None:
    """Where the system has them, a file with no name: not even SIGKILL leaves it behind."""
    flag = getattr(os, "O_TMPFILE", None)
    if flag is not None and Path("/proc/self/fd").is_dir():
        with contextlib.suppress(OSError):
            return os.fdopen(os.open(folder, flag | os.O_RDWR, 0o666), "w+b")
    return None


def _give_name(file: BinaryIO, name: Path) -> None:
    try:
        # Passing a descriptor makes Python call linkat, which can follow the /proc link.
        os.link(f"/proc/self/fd/{file.fileno()}", name, src_dir_fd=file.fileno())
    except OSError:
        file.seek(0)
        with name.open("xb") as copy:
            shutil.copyfileobj(file, copy)


@contextlib.contextmanager
def _as_input_errors(path: PathLike) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: cannot write there: the folder does not exist") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror or error}") from None
