"""What the reading flags say about a file, and how a message spells them."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import folded, from_cell
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_RATIO
from rcsp_sat.model.validation import require_whole
from rcsp_sat.text import listing

TYPE, FLEET, PLAN, QUANTITY, ID = "type", "fleet", "plan", "quantity", "id"
FIRST_CYCLE, LAST_CYCLE = "first_cycle", "last_cycle"
COLOUR, CODES, CARRY, IGNORE = "colour", "codes", "carry", "ignore"
ROLES = (TYPE, FLEET, PLAN, QUANTITY, ID, COLOUR, CODES, FIRST_CYCLE, LAST_CYCLE, CARRY, IGNORE)
KEYWORDS = ("name", "rules", "columns", "ratios", "skip")  # those of `read` that make hints

# Where a hint comes from. A flag must fit the file, and a plant file must fit a sheet. What a
# solution records, and a flag for a whole set of files, holds only where it fits.
FLAG, PLANT, RECORD, SET = "a flag", "the plant file", "the solution", "a flag for a set"

Ratio = tuple[int, int]

_MOST_FLAGS = 40
_LONGEST_HEADER = 200


class Rule(NamedTuple):
    """`flag` is its name in `--ratio`. Its cars have `value` in one of the `columns`."""

    flag: str
    columns: list[int]
    value: str
    ratio: Ratio


@dataclass(frozen=True)
class Hints:
    """The keywords of `read`, checked. A ratio's name is a header, a code or `HEADER:VALUE`.

    `origins` says where each came from: by keyword and folded name, or "" for `name` and `rules`.
    """

    name: str | None = None
    rules: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ratios: Mapping[str, Ratio] = field(default_factory=dict)
    skip: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    origins: Mapping[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        origin: str = FLAG,
        *,
        name: Any = None,
        rules: Any = None,
        columns: Any = None,
        ratios: Any = None,
        skip: Any = None,
    ) -> "Hints":
        if rules not in (None, "roadef"):
            raise InputError(f"unknown rules {rules!r:.60}; the only ones are roadef")
        tables = {"columns": columns, "ratios": ratios, "skip": skip}
        for keyword, given in tables.items():
            if not isinstance(given, Mapping | None):
                raise InputError(f"{keyword} must be given by header, not as {given!r:.60}")
        headers = [folded(str(header)) for header in (*(columns or ()), *(ratios or ()))]
        if twice := {header for header in headers if headers.count(header) > 1}:
            raise InputError(f"--column and --ratio name {listing(twice)} more than once")
        keys = [(keyword, folded(str(it))) for keyword, own in tables.items() for it in own or ()]
        keys += [("name", "")] * (name is not None) + [("rules", "")] * bool(rules)
        skipped: dict[str, tuple[str, ...]] = {}
        for header, values in (skip or {}).items():
            same = (it for it in skipped if folded(it) == folded(str(header)))
            key = next(same, str(header).strip())
            skipped[key] = skipped.get(key, ()) + _values(header, values)
        return cls(
            None if name is None else str(name),
            rules,
            {str(it).strip(): _role(it, role) for it, role in (columns or {}).items()},
            {str(it).strip(): _ratio(it, ratio) for it, ratio in (ratios or {}).items()},
            skipped,
            dict.fromkeys(keys, origin),
        )

    def over(self, older: "Hints") -> "Hints":
        """Both; where they speak of the same header, these."""

        def merged(keyword: str, *rivals: str) -> dict[str, Any]:
            own = {folded(it): (it, said) for it, said in getattr(self, keyword).items()}
            kept = {
                folded(it): (it, said)
                for it, said in getattr(older, keyword).items()
                if not any((rival, folded(it)) in self.origins for rival in rivals)
            }
            return dict((kept | own).values())

        return Hints(
            older.name if self.name is None else self.name,
            self.rules or older.rules,
            merged("columns", "ratios"),
            merged("ratios", "columns"),
            merged("skip"),
            {**older.origins, **self.origins},
        )

    def origin(self, keyword: str, name: str = "") -> str | None:
        return self.origins.get((keyword, folded(name)))

    @property
    def has_sheet_flags(self) -> bool:
        return any(name and origin == FLAG for (_, name), origin in self.origins.items())

    @property
    def sheet_keywords(self) -> dict[str, Any]:
        """Those on a sheet's columns, as plain data."""
        tables: dict[str, Any] = {
            "columns": dict(self.columns),
            "ratios": {name: f"{p}/{q}" for name, (p, q) in self.ratios.items()},
            "skip": {header: list(values) for header, values in self.skip.items()},
        }
        return {keyword: table for keyword, table in tables.items() if table}

    def role(self, header: str) -> str | None:
        return self.columns.get(self._named(header))

    def ratio(self, header: str) -> Ratio | None:
        return self.ratios.get(self._named(header))

    def rules_for(self, header: Row) -> list[Rule]:
        """The ratios that name no column, but a value in one, or a code."""
        named = set(map(self._named, header.cells))
        lists = [at for at in header.filled if self.role(header[at]) == CODES]
        rules = []
        for flag, ratio in self.ratios.items():
            at, value = _on_value(flag, header) or (None, flag)
            # A code with a colon needs its header too, so that `Modle:SUV` is not taken for one.
            if flag not in named and (at is not None or (lists and ":" not in flag)):
                rules.append(Rule(flag, lists if at is None else [at], value, ratio))
        return rules

    def require_met(self, rows: list[Row]) -> list[str]:
        """A hint that fits none of the headers is a slip, and must not pass for having been obeyed.

        Return the doubts.
        """
        cells = [cell for row in rows for cell in row.cells if cell]
        met = {*map(self._named, cells), *(it.flag for row in rows for it in self.rules_for(row))}
        unmet = [("columns", it) for it in self.columns if it not in met]
        unmet += [("ratios", it) for it in self.ratios if it not in met]
        unmet += [("skip", it) for it in self.skip if all(find(it, r) is None for r in rows)]
        for origin, source in ((FLAG, "--column, --ratio or --skip"), (PLANT, PLANT)):
            if names := sorted(it[1] for it in unmet if self.origin(*it) == origin):
                raise InputError(
                    f"{source} names {listing(names)}, but the headers are "
                    + listing(cells, most=_MOST_FLAGS)
                )
        lost = [it[1] for it in unmet if it[0] == "ratios" and self.origin(*it) == RECORD]
        doubt = f"the solution was made with a ratio for {listing(lost)}, which this sheet lacks"
        return [doubt] * bool(lost)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {folded(name): name for name in (*self.columns, *self.ratios)}

    def _named(self, header: str) -> str:
        """A flag may give the whole header, or an option's name without its ratio."""
        if not self._spellings:
            return ""
        ratio = words.split_any_ratio(header)
        keys = map(folded, (header, from_cell(header), from_cell(ratio[0]) if ratio else header))
        return next((self._spellings[it] for it in keys if it in self._spellings), "")


NO_HINTS = Hints()


def find(name: str, header: Row) -> int | None:
    """The first column with that header."""
    cells = ((at, header[at]) for at in header.filled)
    return next((at for at, it in cells if folded(name) in map(folded, (it, from_cell(it)))), None)


def _on_value(name: str, header: Row) -> tuple[int, str] | None:
    """The column and the value of a name such as `Model:SUV`. Either part may hold a colon."""
    for colon in re.finditer(":", name):
        if (at := find(name[: colon.start()], header)) is not None:
            return at, name[colon.end() :].strip()
    return None


def column_flags(headers: Iterable[str], role: str) -> str:
    """Such as `--column 'Total cars=plan'`, to be pasted into a shell."""
    return _flags("--column", headers, role)


def ratio_flags(headers: Iterable[str], ratio: str = "P/Q") -> str:
    return _flags("--ratio", headers, ratio)


def skip_flags(header: str, values: Iterable[str]) -> str:
    return " ".join(_flags("--skip", [header], value) for value in values)


def _flags(flag: str, headers: Iterable[str], value: str) -> str:
    names = [" ".join(header.split())[:_LONGEST_HEADER] for header in headers]
    flags = [f"{flag} {shlex.quote(f'{name}={value}')}" for name in names[:_MOST_FLAGS]]
    return " ".join(flags) + " and so on" * (len(names) > _MOST_FLAGS)


def _role(header: object, role: object) -> str:
    word = re.sub(r"[\s-]+", "_", str(role).strip().lower()).replace("color", COLOUR)
    if word not in ROLES:
        raise InputError(
            f"column {header!r:.60}: unknown role {role!r:.60}; the roles are {', '.join(ROLES)}"
        )
    return word


def _ratio(header: object, given: object) -> Ratio:
    place = f"the ratio of {header!r:.60}"
    ratio = words.lone_ratio(given.strip()) if isinstance(given, str) else given
    if not isinstance(ratio, tuple | list) or len(ratio) != 2:
        raise InputError(
            f"{place} must be two whole numbers, such as 1/3 for at most 1 in any 3 cars, "
            f"not {given!r:.60}"
        )
    require_whole(ratio[0], f"{place}: p", 0, MAX_RATIO)
    require_whole(ratio[1], f"{place}: q", 1, MAX_RATIO)
    return int(ratio[0]), int(ratio[1])


def _values(header: object, given: Any) -> tuple[str, ...]:
    values = list(given) if isinstance(given, list | tuple | set) else [given]
    if not all(isinstance(it, str | int) for it in values):
        raise InputError(f"skip {header!r:.60}: give a value or a list of them, not {given!r:.60}")
    return tuple(str(it).strip() for it in values)
