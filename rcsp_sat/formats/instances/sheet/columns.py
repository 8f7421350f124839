"""The roles of a table's columns, as far as they are assigned, and what the user is to be told."""

from dataclasses import dataclass, field

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import from_cell
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import Marks, is_mark
from rcsp_sat.model.entities import ColumnRole, Option
from rcsp_sat.model.errors import InputError

OPTION, TESTED = "option", "tested"

_MEANINGS = {
    roles.TYPE: "the type's name",
    roles.FLEET: "fleet or regular",
    roles.PLAN: "a plan's demand",
    roles.QUANTITY: "the number of cars",
    roles.ID: "the order number",
    roles.FIRST_CYCLE: "the first cycle allowed",
    roles.LAST_CYCLE: "the last cycle allowed",
    roles.CARRY: "carried into the plan",
    roles.COLOUR: "the paint colour",
    roles.CODES: "option codes",
    TESTED: "read for --ratio or --skip",
}
_REPEATABLE = (OPTION, TESTED, roles.PLAN, roles.CODES, roles.CARRY, roles.IGNORE)


@dataclass
class Columns:
    """Columns by their index. `stated` are those whose role a flag gave.

    An option from a rule has a column beyond the header. `sources` gives the column of its codes or
    values.
    """

    header: Row
    is_order_list: bool = False
    roles: dict[int, str] = field(default_factory=dict)
    stated: set[int] = field(default_factory=set)
    options: dict[int, Option] = field(default_factory=dict)
    sources: dict[int, int] = field(default_factory=dict)
    tested: set[int] = field(default_factory=set)  # by a rule or by --skip, which explains them
    separators: dict[int, str] = field(default_factory=dict)  # in the columns of codes
    reasons: dict[int, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)

    @classmethod
    def as_hinted(cls, header: Row, hints: Hints) -> "Columns":
        columns = cls(header)
        for at in header.filled:
            if header[at] == "=":
                header.known(at)
            if role := hints.role(header[at]):
                columns.assign(at, role)
                columns.stated.add(at)
        return columns

    def assign(self, column: int, role: str) -> None:
        if role not in _REPEATABLE and (first := self.one(role)) is not None and first != column:
            word = role.replace("_", " ")
            cause = f"a second `{word}` column, after {self.header.address(first)}"
            raise self.header.fault(column, cause)
        self.roles[column] = role

    def ignore(self, column: int, reason: str) -> None:
        self.roles[column], self.reasons[column] = roles.IGNORE, reason
        self.notices.append(f"{self.name(column)} is left out: {reason}")

    def one(self, role: str) -> int | None:
        return next(iter(self.every(role)), None)

    def every(self, *wanted: str) -> list[int]:
        return sorted(at for at, role in self.roles.items() if role in wanted)

    @property
    def demands(self) -> list[int]:
        """The columns that count cars."""
        return self.every(roles.PLAN, roles.QUANTITY)

    @property
    def begins_as_ours(self) -> bool:
        """Whether the header begins as that of the sheets that we write."""
        cells, ours = self.header.cells, [roles.TYPE, roles.FLEET]
        return cells[:2] == ours or cells[:3] == [words.ORDER_NUMBER, *ours]

    def unassigned(self, rows: list[Row]) -> list[Column]:
        """The headed columns that have no role yet."""
        return [self.cells(at, rows) for at in self.header.filled if at not in self.roles]

    def cells(self, column: int, rows: list[Row]) -> Column:
        return Column(column, self.header[column], [row[column] for row in rows])

    def name(self, column: int) -> str:
        title = f" ({self.header[column]!r:.60})" if self.header[column] else ""
        return self.header.column_place(column) + title

    def unsure(self, column: int, cause: str, **flags: str) -> InputError:
        """A refusal with the flags for each reading; `a_plan=` gives `If it is a plan, add`."""
        ways = [f"if it is {it.replace('_', ' ')}, add {flag}" for it, flag in flags.items()]
        return self.header.fault(column, f"{cause}. I{'; '.join(ways)[1:]}")

    def flag(self, column: int, role: str) -> str:
        return roles.column_flags([self.header[column]], role)

    def distinct_names(self, columns: list[int], kind: str) -> list[str]:
        """What the columns are called, which must differ."""
        first: dict[str, int] = {}
        for at in columns:
            name = self.options[at].name if at in self.options else from_cell(self.header[at])
            if first.setdefault(name, at) != at:
                other = self.header.address(first[name])
                raise self.header.fault(at, f"duplicate {kind} name {name!r:.60}, also in {other}")
        return list(first)

    @property
    def own_options(self) -> list[int]:
        """The columns of marks that the sheet itself has."""
        return [at for at in self.options if at not in self.sources]

    @property
    def mark_columns(self) -> list[int]:
        return self.every(OPTION, roles.FLEET)

    def has_marks(self, row: Row) -> bool:
        """Whether the row is marked as a car is: something is filled in, and all of it is valid."""
        filled = any(row[at] for at in self.mark_columns)
        return filled and all(
            is_mark(row[at]) or row[at].casefold() == it.name.casefold()
            for at, it in self.options.items()
        )

    def marks(self, rows: list[Row]) -> Marks:
        cells = {at: [row[at] for row in rows] for at in self.options}
        return Marks(cells, {at: it.name for at, it in self.options.items()})

    def described(self, sheet: str) -> list[ColumnRole]:
        """A column is followed by the options that it gives."""
        places = sorted((self.sources.get(at, at), at) for at in self.roles)
        return [
            ColumnRole(
                sheet + self.header.column_place(place), str(self.header[place]), self._meaning(at)
            )
            for place, at in places
        ]

    def _meaning(self, column: int) -> str:
        if option := self.options.get(column):
            name = f" {option.name!r:.60}" * (column in self.sources)
            return f"option{name}, at most {option.p} in {option.q}"
        if self.roles[column] == roles.IGNORE:
            return f"left out: {self.reasons.get(column, 'as --column says')}"
        separator = self.separators.get(column)
        return _MEANINGS[self.roles[column]] + f", between {separator}" * bool(separator)
