"""A table in memory as a sheet: a DataFrame, its rows as dicts or lists, or a dict of columns."""

import datetime
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from rcsp_sat.formats.tables.sheet import Number, Row, Sheet, date_cell, number_cell
from rcsp_sat.model.errors import InputError

_MISSING = ("NoneType", "NAType", "NaTType")


def sheet_of(table: Any, name: str) -> Sheet:
    """Its header is row 1, as in a spreadsheet."""
    rows = [[_text(value) for value in row] for row in _with_header(table)]
    return Sheet(name, lambda: (Row(at, list(cells)) for at, cells in enumerate(rows, 1)))


def _with_header(table: Any) -> list[Iterable[Any]]:
    if hasattr(table, "itertuples"):
        # An index with a name, or of names, is a column; the default one only counts the rows.
        if any(table.index.names) or table.index.dtype.kind not in "iu":
            names = [it or "type" for it in table.index.names]
            table = table.reset_index(names=names, allow_duplicates=True)
        return [table.columns, *table.itertuples(index=False, name=None)]
    if isinstance(table, Mapping) and all(map(_is_list, table.values())):
        columns = [[header, *cells] for header, cells in table.items()]
        if len(set(map(len, columns))) > 1:
            raise InputError("the columns differ in length")
        return list(zip(*columns, strict=True))
    if not _is_list(table):
        raise InputError(f"expected a DataFrame or a list of rows, not {table!r:.60}")
    rows = list(table)
    if all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(key for row in rows for key in row))
        return [header, *([row.get(key) for key in header] for row in rows)]
    if not all(map(_is_list, rows)):
        raise InputError("the rows must all be dicts, or all lists with the header first")
    return rows


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _text(value: Any) -> str:
    if type(value).__name__ in _MISSING:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, Integral):
        return Number(value)
    if isinstance(value, Real | Decimal):
        return "" if np.isnan(float(value)) else number_cell(float(value), "")
    if isinstance(value, datetime.date | datetime.time):
        return date_cell(value)
    return str(value).strip()
