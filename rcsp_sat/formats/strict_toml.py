"""What plant files and study files share: TOML however it was saved, with no stray key."""

import tomllib
from collections.abc import Callable, Sequence
from typing import Any

from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import decode, read_bytes
from rcsp_sat.formats.strict_json import require_format
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.json_values import as_object


def read_table(
    path: PathLike,
    format: str,
    keys: Sequence[str],
    misplaced: Sequence[str],
    example: str,
    parse_float: Callable[[str], Any] = float,
) -> dict[str, Any]:
    """The table without its `format`, which may be left out. No inner table holds `misplaced`."""
    kind = format.removeprefix("rcsp-").partition("/")[0]
    text = decode(read_bytes(path))
    try:
        table = tomllib.loads(text, parse_float=parse_float)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(
            f"not a TOML {kind} file: {error}. Put quotes around every text, and around a name "
            f"with a space or a colon, as in {example}"
        ) from None
    require_format({"format": format} | table, format)
    as_object(table, f"the {kind} file", (), ["format", *keys])
    # In TOML, a line that is added at the end of the file belongs to the last table.
    for title, own in table.items():
        for key in (it for it in misplaced if isinstance(own, dict) and it in own):
            raise InputError(f"`{key}` stands under [{title}]; move it above the first [table]")
    return {key: value for key, value in table.items() if key != "format"}
