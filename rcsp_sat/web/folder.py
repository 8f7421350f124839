"""FOLDER: a folder for each shift, the plant file, and any files that the user has put there."""

import contextlib
import os
import re
import shutil
import threading
from pathlib import Path
from typing import Any

from rcsp_sat.formats.instances.sheet.preview import fits_headers
from rcsp_sat.formats.plant import Plant, read_plant, save_plant
from rcsp_sat.formats.source import read_bytes
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.web.errors import NotFoundError
from rcsp_sat.web.history import INDEX, History, inside, read_index
from rcsp_sat.web.shift import Shift
from rcsp_sat.web.steps import Orders, Step

EXAMPLES = {
    "early-shift-orders.xlsx": "20 orders, with fleet slots for three possible order books",
    "plant-export.csv": "An export with option codes, whose limits you set on screen",
    "paint-orders.csv": "Orders with colours, to be painted in batches",
    "industrial-shift.json": "135 cars, ten stations and ten plans",
}
_PACKED, _IN_CHECKOUT = Path(__file__).parent / "examples", Path(__file__).parents[2] / "instances"
_OPENED = (".xlsx", ".xls", ".ods", ".csv", ".tsv", ".json", ".txt")
_ON_SHIFT_BEFORE = ("previous", "previous_plan")  # the page has its own way to name that


class Folder:
    """A request's name is only ever looked up among those that are listed here."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        self._open: dict[str, Shift] = {}

    @property
    def plant(self) -> Path:
        return inside(self.path, self.path / "plant.toml")

    def shift(self, name: str) -> Shift:
        with self._lock:
            if name not in self._shift_names():
                raise NotFoundError(f"there is no shift {name!r:.80} in {self.path.name}")
            if name not in self._open:
                self._open[name] = Shift(History(self.path / name))
            return self._open[name]

    def listing(self) -> list[dict[str, Any]]:
        """The shifts, the latest first."""
        shifts = []
        for name in self._shift_names():
            entry: dict[str, Any] = {"id": name, "title": name, "stage": "damaged", "plans": []}
            with contextlib.suppress(InputError):  # opening it says why
                index = read_index(self.path / name)
                step = index.steps[index.at]
                plan, stage = step.published or step.plan, "planned" if step.plan else "new"
                stage = "published" if step.published else stage
                entry |= {"title": index.title, "stage": stage, "plans": plan.plans if plan else []}
            shifts.append(entry | {"changed": (self.path / name / INDEX).stat().st_mtime})
        return sorted(shifts, key=lambda it: -it["changed"])

    def loose_files(self) -> list[str]:
        files = (it for it in self._entries() if it.is_file() and it.suffix.lower() in _OPENED)
        return sorted(it.name for it in files)

    def content(self, source: str, name: str) -> bytes:
        """That of an `example`, or of a file in the `folder`."""
        if name not in (EXAMPLES if source == "example" else self.loose_files()):
            raise NotFoundError(f"there is no such file: {name!r:.80}")
        examples = _PACKED if _PACKED.is_dir() else _IN_CHECKOUT
        with naming(name):
            return read_bytes((examples if source == "example" else self.path) / name)

    def create(self, name: str, content: bytes, *, with_plant: bool) -> str:
        """A shift from a file of orders. Return its name."""
        title = Path(name).stem.strip() or "shift"
        stem = re.sub(r"[^\w-]+", "-", title)[:60].strip("-") or "shift"
        with self._lock:
            taken = {it.name.casefold() for it in self.path.iterdir()}
            numbers = (
                it for it in range(2, len(taken) + 2) if f"{stem}-{it}".casefold() not in taken
            )
            number = next(numbers) if stem.casefold() in taken else None
            folder = self.path / (f"{stem}-{number}" if number else stem)
            shift = Shift(History(folder, f"{title} ({number})" if number else title))
        try:
            orders, notices = self._first_orders(shift, name, content, with_plant)
            shift.history.add(Step(action=f"Open {name}", orders=orders, notices=notices))
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        with self._lock:
            self._open.pop(folder.name, None)  # one of that name may have been deleted
        return folder.name

    def keep_plant(self, shift: Shift) -> None:
        """Make a shift's settings those with which each new file is read."""
        shift.files.instance(shift.step.orders)
        old = read_plant(self.plant).line if self.plant.is_file() else {}
        kept = {key: old[key] for key in _ON_SHIFT_BEFORE if key in old}
        save_plant(shift.files.plant(shift.step.orders).keywords | kept, self.plant)

    def has_plant_of(self, shift: Shift) -> bool:
        with contextlib.suppress(InputError):
            kept = _for_a_shift(read_plant(self.plant))
            return kept == shift.files.plant(shift.step.orders).keywords
        return False

    def _first_orders(
        self, shift: Shift, name: str, content: bytes, with_plant: bool
    ) -> tuple[Orders, list[str]]:
        file = shift.files.save_bytes("orders", name, content)
        if not (with_plant and self.plant.is_file()):
            return shift.load_orders(name, file, {}), []
        plant = read_plant(self.plant)
        if not fits_headers(shift.history.path(file), plant.hints):
            notice = "plant.toml is not used, as this file lacks its columns"
            return shift.load_orders(name, file, {}), [notice]
        notices = ["choose the shift before on this page; the one in plant.toml is not used"]
        orders = shift.load_orders(name, file, _for_a_shift(plant))
        return orders, notices * ("previous" in plant.line)

    def _entries(self) -> list[Path]:
        """A link may lead anywhere, and a name that is not text cannot be sent."""
        return [it for it in self.path.iterdir() if not it.is_symlink() and it.name.isprintable()]

    def _shift_names(self) -> list[str]:
        indexes = (it / INDEX for it in self._entries() if os.access(it, os.X_OK))
        return [it.parent.name for it in indexes if it.is_file() and not it.is_symlink()]


def _for_a_shift(plant: Plant) -> dict[str, Any]:
    return {key: it for key, it in plant.keywords.items() if key not in _ON_SHIFT_BEFORE}
