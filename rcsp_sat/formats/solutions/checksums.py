"""A header cell that records how a plan was written, so that a reader can tell what was edited.

A plan says the same thing in several places: a type's name, an order number, another sheet.
Where they disagree, the one that was changed holds.
"""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

from rcsp_sat.formats.tables.names import from_cell, to_cell
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.model.published_order import Orders

_CELL = re.compile(r"as written (\w{6})-(\w{6})-(\w{6})(\+?)(?: for (.+))?", re.I | re.S)


@dataclass(frozen=True)
class Checksums:
    """Digests of the types, of the orders, and of which order has which type.

    `plan` is that of a sheet for the line; `has_conditions` says that another sheet holds some.
    """

    types: str
    orders: str
    pairs: str
    plan: str | None = None
    has_conditions: bool = False

    @classmethod
    def of(cls, types: Sequence[str], orders: Orders) -> "Checksums":
        pairs = sorted((_key(it), _key(kind)) for it, kind in zip(orders, types, strict=True) if it)
        return cls(digest(types), digest(orders), _hash(pairs))

    @classmethod
    def find(cls, header: Row) -> "Checksums | None":
        for cell in reversed(header.cells):
            if match := _CELL.fullmatch(cell):
                types, orders, pairs = map(str.lower, match.groups()[:3])
                return cls(types, orders, pairs, match[5] and from_cell(match[5]), bool(match[4]))
        return None

    @property
    def cell(self) -> str:
        plan = "" if self.plan is None else f" for {to_cell(self.plan, typed=False)}"
        return (
            f"as written {self.types}-{self.orders}-{self.pairs}{'+' * self.has_conditions}{plan}"
        )


def digest(names: Orders) -> str:
    return _hash([_key(name or "") for name in names])


def _key(name: str) -> str:
    """Saving a sheet again may drop an apostrophe or leading zeros."""
    return name.strip().lstrip("'0").casefold()


def _hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:6]
