"""What a SAT, MaxSAT or PB solver prints: its status, its cost, and its model in any style."""

import itertools
import re
from collections import deque
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import read_pieces
from rcsp_sat.model.errors import InputError

Status = Literal["optimum", "satisfiable", "unsatisfiable", "unknown"]
_STATUS: dict[bytes, Status] = {
    b"OPTIMUM": "optimum",
    b"OPTIMAL": "optimum",
    b"SATISFIABLE": "satisfiable",
    b"SAT": "satisfiable",
    b"UNSATISFIABLE": "unsatisfiable",
    b"UNSAT": "unsatisfiable",
}
_BITS = re.compile(rb"[01\s]*")
_BARE_LITERALS = re.compile(rb"[-\d\s]+")
# The logs of the MaxSAT Evaluation start each line with the processor and wall times.
_TIMES = re.compile(rb"\s*[0-9]+\.[0-9]+(?:/[0-9]+\.[0-9]+)?\s")
_OPB_NAME = re.compile(rb"\bx(?=[0-9])")  # OPB calls variable N `xN`
# Z3 calls variable N `k!N`, and gives its value on the same line or the next.
_Z3_VARIABLE = re.compile(rb"\s*\(*\s*\(define-fun k!([0-9]{1,18}) \(\) Bool")


class SolverOutput:
    """Fed line by line, it keeps the last whole model: one that reaches the last variable.

    `values[variable]` is 1, -1, or 0 where the model is silent. `damage` says what is wrong with
    a model after that one, if there is any. Another thread may read `values` during the feeding,
    so an array is filled before it is put there.
    """

    def __init__(self, variables: int) -> None:
        self.status: Status = "unknown"
        self.cost: int | None = None
        self.values: NDArray[np.int8] | None = None
        self.damage: str | None = None
        self.tail: deque[str] = deque(maxlen=8)
        self._variables = variables
        self._lines: list[bytes] = []
        self._bare = False
        self._z3_variable: bytes | None = None
        self._z3_model: list[bytes] = []

    def feed(self, line: bytes) -> None:
        """Take one line."""
        if times := _TIMES.match(line):
            line = line[times.end() :]
        if self._feed_z3(line):
            return
        kind, rest = (*line.split(maxsplit=1), b"", b"")[:2]
        if kind == b"v":
            self._lines.append(_OPB_NAME.sub(b"", rest) if b"x" in rest else rest)
            return
        if self._bare and _BARE_LITERALS.fullmatch(line):
            self._lines.append(line)
            return
        if kind:
            self.tail.append(line[:200].decode(errors="replace").strip())
        if kind in (b"s", b"o"):
            self.finish()
        word = (*rest.split(maxsplit=1), b"")[0]
        if kind == b"s":
            self.status = _STATUS.get(word.upper(), "unknown")
        elif kind == b"o" and word.isdigit() and len(word) < 40:
            self.cost = int(word)
        elif kind in (b"SAT", b"UNSAT") and not rest:  # MiniSat's result file
            self.status, self._bare = _STATUS[kind], True
        elif kind in (b"sat", b"unsat") and not rest:  # Z3's
            self.finish()
            self.status = _STATUS[kind.upper()]

    def _feed_z3(self, line: bytes) -> bool:
        if named := _Z3_VARIABLE.match(line):
            self._z3_variable, line = named[1], line[named.end() :]
        if self._z3_variable is None:
            return False
        if (value := line.strip(b" \t\r\n)")) in (b"true", b"false"):
            self._z3_model.append(b"-" * (value == b"false") + self._z3_variable)
        if value:
            self._z3_variable = None
        return True

    def finish(self) -> None:
        """Read the model lines taken so far. Call it at the end of the output."""
        if self._z3_model:
            self._read_literals(b" ".join(self._z3_model))
            self._z3_model = []
        lines, self._lines = [line for line in self._lines if line], []
        if not lines:
            return
        # A model in literals names variable 2, so one with only noughts and ones is in bits.
        if all(map(_BITS.fullmatch, lines)):
            self._read_bits(lines)
        else:
            self._read_literals(b" ".join(lines))

    def _read_bits(self, lines: list[bytes]) -> None:
        bits = bytearray()
        for line in lines:
            bits += b"".join(line.split())
            if len(bits) >= self._variables:
                signs = np.frombuffer(bits[: self._variables], np.int8) - ord("0")
                self.values, self.damage = np.insert(2 * signs - 1, 0, 0), None
                bits.clear()
        if bits:
            self._truncated(len(bits))

    def _read_literals(self, text: bytes) -> None:
        try:
            # A solver that is killed may stop just after a sign.
            literals = integers(text.rstrip().removesuffix(b"-"), "the model is damaged")
        except InputError as error:
            self.damage = str(error)
            return
        names = np.abs(literals)
        # A model ends at a 0, or where its first variable comes again.
        cuts = np.flatnonzero((names == 0) | (names == names[:1])).tolist()
        for start, end in itertools.pairwise([*cuts, len(names)]):
            model = literals[start:end]
            model = model[(model != 0) & (model >= -self._variables) & (model <= self._variables)]
            if self._variables in np.abs(model):
                values = np.zeros(self._variables + 1, dtype=np.int8)
                values[np.abs(model)] = np.sign(model)
                self.values, self.damage = values, None
            elif len(model):
                self._truncated(len(model))

    def _truncated(self, length: int) -> None:
        self.damage = (
            f"the model is truncated, or is for another formula: "
            f"it sets {length:,} of {self._variables:,} variables"
        )

    def proves_optimum(self, cost: int) -> bool:
        """Whether the solver says that the model kept, whose cost is given, is optimal."""
        return self.status == "optimum" and not self.damage and self.cost in (None, cost)


def read_solver_output(path: PathLike, variables: int) -> SolverOutput:
    """Read a saved output, for a formula with that many variables."""
    output = SolverOutput(variables)
    for piece in read_pieces(path):
        for line in piece.split(b"\n"):
            output.feed(line)
    output.finish()
    return output


def integers(text: bytes, place: str) -> NDArray[np.int64]:
    """The whole numbers in the text, which must hold nothing else."""
    words = text.split()
    try:
        return np.fromiter(map(int, words), np.int64, len(words))
    except (ValueError, OverflowError):
        raise InputError(f"{place}: something is not a whole number below 2^63") from None
