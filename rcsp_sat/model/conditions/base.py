"""What a condition is: one description, which the instance, the files and the reports all read.

Every default here is the safe one. A condition breaks the reversal symmetry and tells all types
apart until its description says otherwise, so that leaving something out costs time, and never
gives a false optimum.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.count_limits import Limit
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.json_values import as_whole, shown
from rcsp_sat.model.limits import MAX_CARS
from rcsp_sat.model.validation import require_whole

Shift = Any
"""An `Instance`. That class reads the descriptions, so they cannot import it."""
Fields = Mapping[str, Any]
"""The fields of an instance by name."""
Rows = list[list[str | int]]


class Verbatim(str):
    """A cell that is written as it stands. Any other text is a user's name, and is escaped."""


class RowKind(NamedTuple):
    """The first word of a sheet's row, how many cells may follow it, and what they hold."""

    word: str
    least: int = 0
    most: float = 1
    expected: str = "yes or no"


class SheetRow(Protocol):
    """A condition's row in a sheet. The cells after its first `word` count from 0.

    Unless it is `strict`, a name that the instance lacks is passed on, for a later check.
    """

    word: str
    strict: bool

    def __len__(self) -> int: ...

    def name(self, cell: int, kind: str, *, known: bool = True) -> str:
        """That of a `type`, `option`, `plan`, `colour` or `order`. Unless `known`, any will do."""

    def names(self, first: int, kind: str) -> tuple[str, ...]: ...
    def cycle(self, cell: int) -> int: ...
    def cycles(self, first: int, last: int) -> tuple[int, int]: ...
    def cars(self, cell: int) -> int: ...
    def limit(self, cell: int, what: str) -> int: ...
    def cost(self, cell: int) -> Any: ...
    def choice(self, cell: int, choices: Sequence[str], what: str) -> str: ...
    def is_yes(self) -> bool: ...

    def fault(self, cell: int | None, cause: str) -> InputError:
        """An error that names the cell, or with None the row's first word."""


class Condition(ABC):
    """One kind of thing that sets a shift apart from the paper's isolated one.

    `name` is its key in JSON, its keyword in the Python API, and the `Instance` field that holds
    its value. That value is `absent` where the condition is not in force.
    """

    name: ClassVar[str]
    absent: ClassVar[Any] = None
    row_kinds: ClassVar[tuple[RowKind, ...]]
    json_group: ClassVar[str | None] = None  # the object that holds its key, if not the top one
    in_instance_json: ClassVar[bool] = True
    version: ClassVar[int] = 2  # of the first instance and solution files that hold it
    is_reversible: ClassVar[bool] = False  # it treats a multi-sequence and its reverse alike

    def held_by(self, instance: Shift) -> Any:
        return getattr(instance, self.name)

    def from_keyword(self, given: Any) -> Any:
        return given

    def merge(self, older: Any, newer: Any) -> Any:
        """The value where a solution records one and a flag gives another."""
        return newer

    def apply(self, fields: Fields, value: Any) -> Fields:
        """The fields that change when the value is put in force. Twice is the same as once."""
        return {self.name: self.merge(fields.get(self.name, self.absent), value)}

    def validate(self, instance: Shift, value: Any) -> None:  # noqa: B027
        """Raise an `InputError` if the value, which may be `absent`, does not suit the instance."""

    def fault(self, instance: Shift, value: Any, assignment: NDArray[np.int32]) -> str | None:
        """For a hard condition: how the types at [plan, position] break it, if they do."""
        return None

    def count_limits(self, instance: Shift, value: Any) -> Sequence[Limit]:
        """For a condition on how many cars stand where. Every method keeps these."""
        return []

    def traits(self, instance: Shift) -> list[NDArray[Any]]:
        """Arrays over the types. Types that agree in all are interchangeable for its `fault`."""
        return [np.arange(len(instance.types))]

    @abstractmethod
    def phrase(self, value: Any) -> str:
        """What follows "With" in a report, such as `2 pins`."""

    def version_for(self, value: Any) -> int:
        return self.version

    def to_json(self, value: Any) -> Any:
        return value

    @abstractmethod
    def from_json(self, entry: Any) -> Any:
        """Check its form only. Whether the names in it exist is for `validate` to say."""

    @abstractmethod
    def to_rows(self, value: Any, instance: Shift, width: int) -> Rows:
        """Its rows under a table that is `width` cells wide."""

    @abstractmethod
    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> Any:
        """The value, from its one or more rows."""


class Switch(Condition):
    """A condition that is on or off, with one kind of row."""

    absent = False

    def to_json(self, value: Any) -> bool:
        return True

    def from_json(self, entry: Any) -> bool:
        if not isinstance(entry, bool):
            raise InputError(f'"{self.name}" must be true or false, not {shown(entry)}')
        return entry

    def to_rows(self, value: Any, instance: Shift, width: int) -> Rows:
        return [[self.row_kinds[0].word, Verbatim("yes")]]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> bool:
        return [row.is_yes() for row in rows][-1]


class WholeLimit(Condition):
    """A condition that is one whole number, which may be 0."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def validate(self, instance: Shift, value: int | None) -> None:
        if value is not None:
            require_whole(value, self.flag, 0, MAX_CARS)

    def to_json(self, value: int) -> int:
        return int(value)

    def from_json(self, entry: Any) -> int:
        return as_whole(entry, f'"{self.name}"')

    def to_rows(self, value: int, instance: Shift, width: int) -> Rows:
        return [[self.row_kinds[0].word, int(value)]]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> int:
        return [row.cars(0) for row in rows][-1]


def cars_in(fields: Fields) -> int:
    return sum(it.demand[0] if it.is_fleet else it.demand for it in fields["types"])


def wrapped(start: Sequence[str], cells: Sequence[str], width: int) -> Rows:
    """The cells in rows of that width, each of which begins with `start`."""
    room = width - len(start)
    return [[*start, *cells[at : at + room]] for at in range(0, len(cells), room)]


def rows_by_type(rows: Sequence[SheetRow]) -> dict[str, SheetRow]:
    """Rows that begin with a type, which none may repeat."""
    by_type: dict[str, SheetRow] = {}
    for row in rows:
        if by_type.setdefault(name := row.name(0, "type"), row) is not row:
            raise row.fault(0, f"a second such row for type {name!r:.60}")
    return by_type
