"""What `--column`, `--ratio` and `--rules` say about a file, and how a message spells them."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import folded, from_cell
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_RATIO
from rcsp_sat.model.validation import require_whole
from rcsp_sat.text import listing

TYPE, FLEET, PLAN, QUANTITY, ID = "type", "fleet", "plan", "quantity", "id"
FIRST_CYCLE, LAST_CYCLE = "first_cycle", "last_cycle"
COLOUR, CARRY, IGNORE = "colour", "carry", "ignore"
ROLES = (TYPE, FLEET, PLAN, QUANTITY, ID, COLOUR, FIRST_CYCLE, LAST_CYCLE, CARRY, IGNORE)

Ratio = tuple[int, int]

_MOST_FLAGS = 40
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Hints:
    """Roles and ratios by header. With `optional`, a sheet need not have those headers.

    `rules` are those by which a Renault folder is read.
    """

    roles: Mapping[str, str] = field(default_factory=dict)
    ratios: Mapping[str, Ratio] = field(default_factory=dict)
    optional: bool = False
    rules: str | None = None

    @classmethod
    def of(
        cls,
        columns: Mapping[str, str] | None,
        ratios: Mapping[str, str | Ratio] | None,
        rules: str | None = None,
        *,
        optional: bool = False,
    ) -> "Hints":
        """From the keywords of `read`."""
        if rules not in (None, "roadef"):
            raise InputError(f"unknown rules {rules!r:.60}; the only ones are roadef")
        for keyword, given in (("columns", columns), ("ratios", ratios)):
            if not isinstance(given, Mapping | None):
                raise InputError(f"{keyword} must be given by header, not as {given!r:.60}")
        headers = [folded(str(header)) for header in (*(columns or ()), *(ratios or ()))]
        if twice := {header for header in headers if headers.count(header) > 1}:
            raise InputError(f"--column and --ratio name {listing(twice)} more than once")
        return cls(
            {folded(str(it)): _role(it, role) for it, role in (columns or {}).items()},
            {folded(str(it)): _ratio(it, ratio) for it, ratio in (ratios or {}).items()},
            optional,
            rules,
        )

    def __bool__(self) -> bool:
        return bool(self.roles or self.ratios)

    def role(self, header: str) -> str | None:
        return self.roles.get(self._key(header))

    def ratio(self, header: str) -> Ratio | None:
        return self.ratios.get(self._key(header))

    def require_met(self, headers: Iterable[Row]) -> None:
        """A flag that names no column is a slip, and must not pass for having been obeyed."""
        cells = [cell for row in headers for cell in row.cells if cell]
        unmet = {*self.roles, *self.ratios} - set(map(self._key, cells))
        if unmet and not self.optional:
            raise InputError(
                f"--column or --ratio names {listing(sorted(unmet))}, but the headers are "
                + listing(cells, most=_MOST_FLAGS)
            )

    def _key(self, header: str) -> str:
        """A flag may give the whole header, or an option's name without its ratio."""
        if not self:
            return ""
        ratio = words.split_any_ratio(header)
        spellings = (header, from_cell(header), from_cell(ratio[0]) if ratio else header)
        keys = map(folded, spellings)
        return next((it for it in keys if it in self.roles or it in self.ratios), "")


NO_HINTS = Hints()


def column_flags(headers: Iterable[str], role: str) -> str:
    """Such as `--column 'Total cars=plan'`, to be pasted into a shell."""
    return _flags("--column", headers, role)


def ratio_flags(headers: Iterable[str], ratio: str = "P/Q") -> str:
    return _flags("--ratio", headers, ratio)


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
