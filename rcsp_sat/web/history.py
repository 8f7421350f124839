"""One shift's folder. A change counts once `shift.json` is replaced, which is a single step.

The files in `history/` never change. Those beside it are copies of the present ones, for commands.
"""

import contextlib
import re
from pathlib import Path

from pydantic import ValidationError

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.output import atomic_write, make_folder, write_text
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.web.steps import ShiftFile, Step

INDEX = "shift.json"
_MOST_STEPS = 100
_OURS = re.compile(r"[0-9]+-(orders|plant|plan|point-[0-9]+|previous|explanation|report)\b.*")


def read_index(folder: Path) -> ShiftFile:
    with naming(f"{folder.name}/{INDEX}"):
        document = strict_json.read(folder / INDEX)
        if isinstance(document, dict):
            strict_json.require_format(document, "rcsp-shift/1")
        try:
            index = ShiftFile.model_validate(document)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None
        if not 0 <= index.at < len(index.steps):
            raise InputError('"at" is not the number of a step')
        return index


class History:
    """With a `title`, it is that of a new shift, which has no step until the first is added."""

    def __init__(self, folder: Path, title: str | None = None) -> None:
        self.folder = folder
        if title is None:
            self.index = read_index(folder)
            self._copy_present_files({})
        else:
            make_folder(folder / "history")
            self.index = ShiftFile(title=title, revision=0, at=-1, steps=[])

    @property
    def step(self) -> Step:
        return self.index.steps[self.index.at]

    def path(self, file: str) -> Path:
        return inside(self.folder, self.folder / "history" / file)

    def new_file(self, name: str) -> Path:
        """Where to write a file for the next revision."""
        return self.path(f"{self.index.revision + 1}-{name}")

    def add(self, step: Step, *, replaces_last: bool = False) -> None:
        """Steps that were undone are gone."""
        steps = [*self.index.steps[: self.index.at + (not replaces_last)], step][-_MOST_STEPS:]
        self._save(steps, len(steps) - 1)
        used = set().union(*(it.files for it in steps))
        for path in (self.folder / "history").iterdir():
            if path.name not in used and _OURS.fullmatch(path.name):
                with contextlib.suppress(OSError):
                    path.unlink()

    def go(self, steps: int) -> None:
        """Undo with -1, and redo with 1."""
        if not 0 <= self.index.at + steps < len(self.index.steps):
            raise InputError(f"there is nothing to {'undo' if steps < 0 else 'redo'}")
        self._save(self.index.steps, self.index.at + steps)

    def _save(self, steps: list[Step], at: int) -> None:
        before = self._present_files() if self.index.steps else {}
        revision = self.index.revision + 1
        index = self.index.model_copy(update={"revision": revision, "steps": steps, "at": at})
        write_text(inside(self.folder, self.folder / INDEX), index.model_dump_json(indent=1))
        self.index = index
        self._copy_present_files(before)

    def _present_files(self) -> dict[str, Path]:
        step = self.step
        files = {
            f"orders{Path(step.orders.file).suffix}": step.orders.file,
            "plant.toml": step.orders.plant,
            "plan.json": step.plan and step.plan.file,
            "published.json": step.published and step.published.file,
        }
        return {name: self.path(file) for name, file in files.items() if file}

    def _copy_present_files(self, before: dict[str, Path]) -> None:
        """A copy that someone has changed is kept, under another name."""
        now = self._present_files()
        for name in (it for it in now | before if now.get(it) != before.get(it)):
            copy = self.folder / name
            with contextlib.suppress(OSError, InputError):  # such as one that is open in Excel
                ours = [it[name].read_bytes() for it in (before, now) if name in it]
                if copy.is_symlink() or (copy.exists() and copy.read_bytes() not in ours):
                    copy.rename(copy.with_stem(f"{copy.stem}-changed-{self.index.revision}"))
                if name in now:
                    with atomic_write(copy) as file:
                        file.write(ours[-1])
                else:
                    copy.unlink(missing_ok=True)


def inside(folder: Path, path: Path) -> Path:
    """The path, unless a link leads it out of the folder."""
    if not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{path.name}: it leads out of the folder {folder.name}")
    return path
