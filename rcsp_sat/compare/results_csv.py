"""`results.csv`: a campaign's rows for a spreadsheet or a data frame. It is never read back."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from rcsp_sat.compare.rows import Row
from rcsp_sat.formats.output import write_text

COLUMNS = (
    *("instance", "encoding", "seed", "status", "value", "lower_bound", "variables", "clauses"),
    *("encode_seconds", "solve_seconds", "solver", "objective", "seconds", "memory_mb", "detail"),
    "version",
)


def write_results(rows: Iterable[Row], path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for row in sorted(rows, key=lambda row: row.key):
        writer.writerow(_cell(getattr(row, column)) for column in COLUMNS)
    write_text(path, text.getvalue().encode(errors="backslashreplace").decode())


def _cell(value: object) -> object:
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value
