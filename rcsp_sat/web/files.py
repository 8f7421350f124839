"""The instances and results in a shift's files. The latest stay in memory, as no file changes."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from rcsp_sat.api.checking import rescore
from rcsp_sat.api.files import read
from rcsp_sat.formats import strict_json
from rcsp_sat.formats.output import atomic_write
from rcsp_sat.formats.plant import Plant, read_plant, save_plant
from rcsp_sat.formats.saving import write
from rcsp_sat.formats.source import decode, read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Result
from rcsp_sat.web.history import History
from rcsp_sat.web.steps import Orders, SavedPlan

_KEPT = 12


class Files:
    def __init__(self, history: History) -> None:
        self._history, self._kept = history, dict[object, Any]()

    def instance(self, orders: Orders) -> Instance:
        """An error names the file as the user knows it."""
        path, plant = self._history.path(orders.file), self._history.path(orders.plant)

        def load() -> Instance:
            try:
                return replace(read(path, plant=plant), name=self._history.index.title)
            except InputError as error:
                raise InputError(str(error).replace(str(path), orders.name)) from None

        return self._cached(orders, load)

    def plant(self, orders: Orders) -> Plant:
        return read_plant(self._history.path(orders.plant))

    def result(self, plan: SavedPlan) -> Result:
        """From a file, it is rescored, and keeps only the bound that can be checked or is named."""
        path = self._history.path(plan.file)
        return self._cached(plan.file, lambda: rescore(self.instance(plan.orders), path, None))

    def document(self, file: str) -> dict[str, Any]:
        path = self._history.path(file)
        return self._cached(path, lambda: strict_json.loads(decode(read_bytes(path)), exact=False))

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
        self._kept.pop(orders, None)  # a change that was refused had the same revision
        return orders

    def save(self, thing: Any, name: str) -> str:
        write(thing, path := self._history.new_file(name))
        self._kept.pop(path, None)
        return path.name

    def save_plan(self, result: Result, orders: Orders, name: str = "plan") -> SavedPlan:
        file = self.save(result, f"{name}.json")
        self._kept.pop(file, None)
        self._cached(file, lambda: result)
        return SavedPlan(file=file, orders=orders, plans=list(result.instance.plans))

    def _cached(self, key: object, load: Callable[[], Any]) -> Any:
        self._kept[key] = self._kept.pop(key) if key in self._kept else load()
        if len(self._kept) > _KEPT:
            del self._kept[next(iter(self._kept))]
        return self._kept[key]
