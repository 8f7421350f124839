"""Writing formulas: WCNF in both MaxSAT Evaluation dialects, and DIMACS CNF."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats.output import PathLike, compressed_write
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import printable

DIALECTS = ("wcnf", "wcnf-legacy", "cnf")
_CHUNK_LITERALS = 500_000


def write_formula(
    path: PathLike,
    dialect: str,
    comments: Iterable[str],
    variables: int,
    hard: Sequence[NDArray[np.int32]],
    soft: Mapping[int, int],
) -> None:
    """Each of `hard` is a table with a clause a row; `soft` is the weight of each unit clause."""
    top = sum(soft.values()) + 1
    require_weights_fit(top, "WCNF")
    clauses = sum(map(len, hard)) + len(soft)
    problem, mark = {
        "wcnf": ("", "h "),
        "wcnf-legacy": (f"p wcnf {variables} {clauses} {top}\n", f"{top} "),
        "cnf": (f"p cnf {variables} {clauses}\n", ""),
    }[dialect]
    head = "".join(f"c {printable(comment)}\n" for comment in comments) + problem
    with compressed_write(path) as file:
        file.write(head.encode(errors="backslashreplace"))
        for chunk in _hard_lines(variables, hard, mark.encode()):
            file.write(chunk)
        file.write("".join(f"{weight} {literal} 0\n" for literal, weight in soft.items()).encode())


def require_weights_fit(total: int, format: str) -> None:
    if total >= 2**63:
        raise InputError(
            f"the weights add up to about 2^{total.bit_length() - 1}, and the limit of {format} "
            "is 2^63; use fewer objectives in the order, or costs with fewer digits"
        )


def _hard_lines(variables: int, hard: Sequence[NDArray[np.int32]], mark: bytes) -> Iterator[bytes]:
    """Look each literal up in a table of words of one width, then squeeze out the padding."""
    words = _words(variables)
    for block in hard:
        step = max(1, _CHUNK_LITERALS // block.shape[1])
        for start in range(0, len(block), step):
            rows = block[start : start + step]
            text = words[rows.ravel() + variables].view(np.uint8).reshape(len(rows), -1)
            lines = np.empty((len(rows), len(mark) + text.shape[1] + 2), dtype=np.uint8)
            lines[:, : len(mark)] = list(mark)
            lines[:, len(mark) : -2] = text
            lines[:, -2:] = list(b"0\n")
            yield lines.tobytes().translate(None, b"\0")


def _words(variables: int) -> NDArray[np.void]:
    """[literal + variables]: its sign, its digits and a space, with zero bytes as padding."""
    digits = len(str(variables))
    table = np.zeros((2 * variables + 1, digits + 2), dtype=np.uint8)
    rest = np.abs(np.arange(-variables, variables + 1, dtype=np.int32))
    for place in range(digits, 0, -1):
        table[:, place] = np.where(rest > 0, rest % 10 + ord("0"), 0)
        rest //= 10
    table[:variables, 0] = ord("-")
    table[:, -1] = ord(" ")
    return table.view(f"V{digits + 2}").ravel()
