"""Every instance in some files and folders."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcsp_sat.formats.instances import renault_tables
from rcsp_sat.formats.instances.catalogue import read_every
from rcsp_sat.formats.instances.sheet.hints import NO_HINTS, Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.strict_json import OtherKindError
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import counted

_NOT_INSTANCES = (".md", ".png", ".html", ".pdf", ".py", ".toml")


@dataclass(frozen=True)
class Member:
    """An instance of a set. `path` is None for one that came from no file."""

    instance: Instance
    path: Path | None = None
    alone: bool = True  # its file holds no other

    @property
    def family(self) -> str:
        """The file that it shares with others, or else its folder."""
        if self.path is None:
            return "other"
        return self.path.resolve().parent.name if self.alone else self.path.stem

    def is_from(self, source: PathLike | Instance) -> bool:
        if isinstance(source, Instance):
            return source.fingerprint == self.instance.fingerprint
        return self.path is not None and self.path.is_relative_to(source)


def several(given: Any) -> list[Any]:
    """An argument that may be nothing, one thing or many, as a list."""
    single = isinstance(given, str | os.PathLike | Instance)
    return [] if given is None else [given] if single else list(given)


def names_in(given: Any) -> list[Any]:
    """The same, where a string may hold several names, with commas."""
    return [name.strip() for name in given.split(",")] if isinstance(given, str) else several(given)


def is_folder_of_instances(path: Path) -> bool:
    """As against a file, or a folder that is one Renault day."""
    return path.is_dir() and not renault_tables.is_day(path)


def gather(
    sources: Iterable[PathLike | Instance], notify: Callable[[str], None], hints: Hints = NO_HINTS
) -> dict[str, Member]:
    """Instances by name. A repeated one is kept once; another of the same name gets a suffix.

    A file that is named must be readable. In a folder, one that is not is left out with a notice;
    the solutions and fronts that are kept beside instances share one.
    """
    members: dict[str, Member] = {}
    reader = _PathReader(notify, hints)
    for source in sources:
        found = [Member(source)] if isinstance(source, Instance) else reader.read(Path(source))
        for member in found:
            name, fingerprint = member.instance.name, member.instance.fingerprint
            if name in members and members[name].instance.fingerprint != fingerprint:
                name = f"{name}~{fingerprint[:8]}"
                notify(f"{member.path or 'an instance'}: its name is taken, so it is called {name}")
            members.setdefault(name, member)
    if not members:
        raise InputError("no instances were given")
    if solutions := list(dict.fromkeys(reader.solutions)):
        files = counted(len(solutions), "solution or front file")
        notify(f"left out {files}: {solutions[0]}" + " and others" * (len(solutions) > 1))
    for notice in dict.fromkeys(text for it in members.values() for text in it.instance.notices):
        notify(notice)
    for name, member in members.items():
        for warning in member.instance.warnings:
            notify(f"{name}: {warning}")
    return members


class _PathReader:
    """Reads files, and folders with their subfolders. It lists the `solutions` that it meets."""

    def __init__(self, notify: Callable[[str], None], hints: Hints) -> None:
        self._notify, self._hints = notify, hints
        self.solutions: list[Path] = []

    def read(self, path: Path) -> list[Member]:
        if not path.is_dir():
            return self._members(path)
        earlier = len(self.solutions)
        if not (found := list(self._walk(path, set()))):
            only = ", only solutions or fronts" * (len(self.solutions) > earlier)
            raise InputError(f"{path}: no instance in this folder{only}")
        return found

    def _members(self, path: Path) -> list[Member]:
        instances = read_every(path, self._hints)
        return [Member(instance, path, len(instances) == 1) for instance in instances]

    def _walk(self, path: Path, seen: set[Path]) -> Iterator[Member]:
        if path.resolve() in seen:
            return
        seen.add(path.resolve())
        try:
            yield from self._members(path)  # a Renault day is a folder
            return
        except OtherKindError:
            self.solutions.append(path)
            return
        except InputError as error:
            if not is_folder_of_instances(path):
                self._notify(f"left out {error}")
                return
        try:
            entries = sorted(path.iterdir())
        except OSError as error:
            self._notify(f"left out {path}: {error.strerror}")
            return
        for entry in filter(_may_hold_instances, entries):
            yield from self._walk(entry, seen)


def _may_hold_instances(path: Path) -> bool:
    if path.name.startswith((".", "~$")) or path.suffix.lower() in _NOT_INSTANCES:
        return False
    # A campaign may be kept inside the folder of its instances.
    return path.is_file() or (path.is_dir() and not (path / "campaign.json").exists())
