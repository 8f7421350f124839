"""What an encoder is, and the bridge to those that PySAT implements."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from rcsp_sat.maxsat.encoding.checking.plugin import Plugin
from rcsp_sat.maxsat.encoding.sink import Literals, Sink
from rcsp_sat.model.entities import Option

NewVariable = Callable[[], int]
Clauses = Iterable[Sequence[int]]
AtMost = Callable[[list[int], int, NewVariable], Clauses]
"""(literals, bound, new_variable) -> clauses that say: at most `bound` literals are true."""


@dataclass(frozen=True)
class Encoder:
    """`clauses(size, bound)` estimates the output of `at_most` without building it."""

    name: str
    at_most: AtMost
    clauses: Callable[[int, int], float]
    plugin: Plugin | None = None


@dataclass(frozen=True)
class WindowEncoder:
    """One that takes all the windows of an option at once. `clauses` is for each position.

    `limit_windows(sink, has, option, violated)` says that at most p of any q in
    `has[row, position]` are true, unless `violated[row, first position]` is.
    """

    name: str
    limit_windows: Callable[[Sink, Literals, Option, Literals], None]
    clauses: Callable[[int, int], float]
    plugin: Plugin | None = None


def from_pysat(kind: str, literals: list[int], bound: int, new_variable: NewVariable) -> Clauses:
    """The clauses of the `pysat.card.EncType` named `kind`."""
    from pysat.card import CardEnc, EncType

    inputs = list(range(1, len(literals) + 1))
    encoded = CardEnc.atmost(inputs, bound, top_id=len(inputs), encoding=getattr(EncType, kind))
    return renamed(encoded.clauses, literals, new_variable)


def renamed(clauses: list[list[int]], literals: list[int], new_variable: NewVariable) -> Clauses:
    """Put `literals` in the place of variables 1, 2, ..., and new variables in that of the rest."""
    top = max(max(map(abs, clause)) for clause in clauses)
    names = [*literals, *(new_variable() for _ in range(top - len(literals)))]
    table = [0, *names, *(-name for name in reversed(names))]
    return [[table[literal] for literal in clause] for clause in clauses]
