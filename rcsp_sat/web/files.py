"""The instances and results in a shift's files. The latest stay in memory, as no file changes."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from rcsp_sat.api.checking import rescore
from rcsp_sat.api.files import read
from rcsp_sat.formats import strict_json
from rcsp_sat.formats.output import atomic_write
from rcsp_sat.formats.plant import Plant, read_plant, save_plant
from rcsp_sat.formats.saving import write
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Result
from rcsp_sat.web.history import History
from rcsp_sat.web.steps import Orders, SavedPlan

_KEPT = 24


class Files:
    def __init__(self, history: History) -> None:
        self._history, self._kept = history, dict[object, Any]()

    def instance(self, orders: Orders) -> Instance:
        plant, title = self._history.path(orders.plant), self._history.index.title
        return self._loaded(
            orders,
            orders.file,
            lambda path: replace(read(path, plant=plant), name=title),
            orders.name,
        )

    def plant(self, orders: Orders) -> Plant:
        return self._loaded(orders.plant, orders.plant, read_plant, "the settings")

    def result(self, plan: SavedPlan) -> Result:
        """One that comes from its file is rescored, and its bound is checked."""
        return self._loaded(
            plan.file, plan.file, lambda path: rescore(self.instance(plan.orders), path, None)
        )

    def document(self, file: str) -> dict[str, Any]:
        return self._loaded(file, file, _read_json)

    def save_bytes(self, kind: str, name: str, content: bytes) -> str:
        """The file keeps the extension of its `name`, so that other programs open it."""
        extension = re.fullmatch(r"\.[a-z0-9]{1,8}", PurePath(name).suffix.lower())
        path = self._history.new_file(kind + (extension[0] if extension else ""))
        with atomic_write(path) as file:
            file.write(content)
        return path.name

    def save_orders(self, name: str, file: str, keywords: dict[str, Any]) -> Orders:
        """`keywords` are those of a plant file."""
        save_plant(keywords, plant := self._history.new_file("plant.toml"))
        orders = Orders(name=name, file=file, plant=plant.name)
        for key in (orders, orders.plant):  # a change that was refused had the same revision
            self._kept.pop(key, None)
        return orders

    def save(self, thing: Any, name: str) -> str:
        write(thing, path := self._history.new_file(name))
        self._kept.pop(path.name, None)
        return path.name

    def save_plan(self, result: Result, orders: Orders, name: str = "plan") -> SavedPlan:
        file = self.save(result, f"{name}.json")
        self._loaded(file, file, lambda _: result)
        return SavedPlan(file=file, orders=orders, plans=list(result.instance.plans))

    def _loaded(self, key: object, file: str, load: Callable[[Path], Any], name: str = "") -> Any:
        """An error calls the file by the `name` that the user knows it by."""
        path = self._history.path(file)
        try:
            self._kept[key] = self._kept.pop(key) if key in self._kept else load(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name or f"history/{file}")) from None
        if len(self._kept) > _KEPT:
            del self._kept[next(iter(self._kept))]
        return self._kept[key]


def _read_json(path: Path) -> Any:
    with naming(path):
        return strict_json.read(path)
