"""A table of figures for a spreadsheet or a data frame. It is never read back."""

import csv
import io
from collections.abc import Iterable, Sequence

from rcsp_sat.formats.output import PathLike, write_text


def write_table(path: PathLike, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)
    write_text(path, text.getvalue().encode(errors="backslashreplace").decode())


def _cell(value: object) -> object:
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value
