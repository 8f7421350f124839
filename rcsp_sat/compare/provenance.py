"""`provenance.json`: each command that did runs of a campaign, with its machine and versions."""

import contextlib
import hashlib
import json
import platform
import shlex
import shutil
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from rcsp_sat.compare.folder import read_object
from rcsp_sat.compare.rows import Configuration
from rcsp_sat.engines.external import ExternalEngine
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.formats.output import write_text
from rcsp_sat.formats.strict_json import require_format
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.runtime.processes import machine
from rcsp_sat.version import __version__

FORMAT = "rcsp-provenance/1"
_FILE = "provenance.json"
_PACKAGES = {
    "search": ("numba",),
    "auto": ("numba", "highspy"),
    "milp": ("highspy",),
    "cpsat": ("ortools",),
}


@dataclass(frozen=True)
class Command:
    """`jobs` is None on a cluster, where each row names its own machine. `study` is the text."""

    began: str
    line: str
    machine: str
    versions: dict[str, str] = field(hash=False)
    jobs: int | None = None
    study: str | None = None

    @classmethod
    def now(cls, used: Iterable[Configuration], jobs: int | None, study: str | None) -> "Command":
        program = Path(sys.argv[0] if sys.argv else "python").name
        line = shlex.join(["rcsp-sat" if program == "__main__.py" else program, *sys.argv[1:]])
        began = datetime.now(UTC).isoformat(timespec="seconds")
        return cls(began, line, machine.description(), dict(_versions(used)), jobs, study)


def _versions(used: Iterable[Configuration]) -> Iterator[tuple[str, str]]:
    yield from (("rcsp-sat", __version__), ("Python", platform.python_version()))
    packages = ["python-sat", "numpy"]
    for engine in (engine for it in used for engine in it.engines):
        packages += _PACKAGES.get(engine.name, ())
        if isinstance(engine, Rc2Engine | ExternalEngine):
            yield from ((f"encoder {it.name}", it.origin) for it in engine.recipe.plugins)
        if isinstance(engine, ExternalEngine) and engine.program == sys.executable:
            packages.append("hermax")
        elif isinstance(engine, ExternalEngine):
            with (
                contextlib.suppress(OSError),
                Path(shutil.which(engine.program) or "").open("rb") as file,
            ):
                digest = hashlib.file_digest(file, "sha256").hexdigest()
                yield Path(engine.program).name, f"SHA-256 {digest[:12]}"
    for package in dict.fromkeys(packages):
        with contextlib.suppress(metadata.PackageNotFoundError):
            yield package, metadata.version(package)


def read_commands(folder: Path) -> tuple[Command, ...]:
    """None for the runs of a release that kept no such record."""
    if not (path := folder / _FILE).exists():
        return ()
    document = read_object(path)
    with naming(path):
        require_format({"format": FORMAT} | document, FORMAT)
        with contextlib.suppress(KeyError, TypeError):
            commands = tuple(Command(**entry) for entry in document["commands"])
            if all(isinstance(it.versions, dict) for it in commands):
                return commands
        raise InputError("this record is damaged; restore it, or delete it to go on without")


def add_command(folder: Path, command: Command) -> None:
    commands = [asdict(it) for it in (*read_commands(folder), command)]
    write_text(
        folder / _FILE, json.dumps({"format": FORMAT, "commands": commands}, indent=1) + "\n"
    )
