"""Many instances as a folder of formulas, with an index. No file that is there is replaced."""

import filecmp
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from rcsp_sat.exporting.formula_file import Export
from rcsp_sat.exporting.index import INDEX, add_to_index, entry_for, read_index
from rcsp_sat.formats.compression import PACKERS, without_packing
from rcsp_sat.formats.output import PathLike, locked, make_folder, require_writable, safe_stem
from rcsp_sat.model.errors import EncoderError, InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.text import counted, listing
from rcsp_sat.verify.best_known import BestKnown, read_known


class SetExport:
    """`known` and `bound` are folders of solutions. Constructing it checks all that it can."""

    def __init__(
        self,
        job: Export,
        instances: Mapping[str, Instance],
        bound: object,
        known: PathLike | None,
        compress: str | None,
        notify: Callable[[str], None],
    ) -> None:
        packing = "" if compress is None else f".{compress.lstrip('.')}"
        if packing and packing not in PACKERS:
            raise InputError(f"--compress is gz, xz or bz2, not {compress!r:.60}")
        if not isinstance(bound, str | os.PathLike | None):
            raise InputError("for a set of instances, `bound` is the path of a folder of solutions")
        for instance in instances.values():
            job.order(instance)
        self.job, self._suffix, self._notify = job, f".{job.extension}{packing}", notify
        self._known = read_known([it for it in (known, bound) if it is not None], instances, notify)
        self.written: list[str] = []
        self._renamed: list[str] = []

    def into_folder(self, folder: Path, stop: Stop) -> None:
        if without_packing(folder.name.lower()).endswith(f".{self.job.extension}"):
            raise InputError(f"{folder}: this names a file, but a set of instances needs a folder")
        try:
            self.write(folder, stop)
        finally:
            if self._renamed:
                self._notify(
                    f"kept the files that were there, and named {listing(self._renamed, 3)}"
                )
            if self.written:
                self._notify(
                    f"wrote {counted(len(self.written), 'formula')} and {INDEX} in {folder}"
                )

    def write(self, folder: Path, stop: Stop) -> None:
        """An instance that cannot be written spares the others, and is the error at the end."""
        make_folder(folder)
        require_writable(folder / INDEX)
        read_index(folder)
        faults = []
        for name, known in self._known.items():
            if stop.is_set():
                self._notify(f"stopped early on request, before {name}")
                break
            try:
                self._write_one(folder, name, known)
            except InputError as error:
                faults.append(f"{name}: {error}")
                if isinstance(error, EncoderError):
                    break
        if faults:
            raise InputError("\n".join(faults))

    def _write_one(self, folder: Path, name: str, known: BestKnown) -> None:
        job, instance = self.job, known.instance
        parts = known.parts(job.order(instance)) if job.is_bounded else None
        with tempfile.TemporaryDirectory(prefix=".rcsp-sat-", dir=folder) as drafts:
            draft = Path(drafts, f"formula{self._suffix}")
            size = job.write(instance, draft, parts).size
            with locked(folder):  # another export may be choosing a name too
                path = draft.replace(self._place_for(draft, folder, name, instance))
                add_to_index(folder, entry_for(path, name, job, size, known))
        self.written.append(path.name)

    def _place_for(self, draft: Path, folder: Path, name: str, instance: Instance) -> Path:
        """The first name that is free, or has these very bytes. Names differ in more than case."""
        present = {path.name.lower(): path for path in folder.iterdir()}
        own = {it.lower() for it in self.written}
        stem = safe_stem(name)
        is_ours = f"{stem}{self._suffix}".lower() in own
        for file in (f"{it}{self._suffix}" for it in self._stems(stem, instance, is_ours)):
            if (there := present.get(file.lower())) is None:
                self._renamed += [file] * (not is_ours and file != f"{stem}{self._suffix}")
                return folder / file
            if file.lower() not in own and filecmp.cmp(draft, there, shallow=False):
                return there
        raise AssertionError("the names never run out")

    def _stems(self, stem: str, instance: Instance, is_ours: bool) -> Iterator[str]:
        """Within one export only a number can tell files apart."""
        yield stem
        if not is_ours:
            job = self.job
            marks = [*job.format.split("-")[1:], *([job.recipe.name] if job.recipe else [])]
            marks += [it.name for it in job.order(instance)] + ["bound"] * job.is_bounded
            yield (stem := f"{stem}.{safe_stem('.'.join(marks))[:100]}")
        yield from (f"{stem}-{copy}" for copy in itertools.count(2))
