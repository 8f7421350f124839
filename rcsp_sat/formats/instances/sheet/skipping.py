"""The rows that `--skip` leaves out, and those that look as if it should."""

from collections import Counter

from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.instances.sheet.hints import CARRY, Hints, find, skip_flags
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import Names
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.text import counted, listing


class Skipper:
    """`columns` are those that it looks at."""

    def __init__(self, header: Row, hints: Hints) -> None:
        self._header, self._skipped = header, Counter[tuple[int, str]]()
        found = ((find(name, header), values) for name, values in hints.skip.items())
        self.columns = {at: Names(values) for at, values in found if at is not None}

    def keeps(self, row: Row) -> bool:
        for at, values in self.columns.items():
            if (value := values.find(row.known(at))) is not None:
                self._skipped[at, value] += 1
                return False
        return True

    @property
    def notices(self) -> list[str]:
        return [
            f"left out {counted(rows, 'row')} where {self._header[at]!r:.60} is "
            + (listing([value]) if value else "empty")
            for (at, value), rows in self._skipped.items()
        ]


def warn_of_cancelled(columns: Columns, column: Column) -> None:
    """For a column of an order list that is about to be carried, with no flag that says so."""
    cells = Counter(column.cells)
    if said := [cell for cell in cells if words.says_cancelled(cell)]:
        columns.doubts.append(
            f"{columns.name(column.at)} says {listing(said, 3)} in "
            f"{counted(sum(cells[it] for it in said), 'row')}, and those count as cars. To leave "
            f"them out, add {skip_flags(column.header, said[:3])}; to keep them, add "
            + columns.flag(column.at, CARRY)
        )
