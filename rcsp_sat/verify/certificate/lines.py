"""The automaton on which a part is checked: its paths are lines, and a symbol is one cycle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

TOO_MANY = "has too many states to check"

Symbol = tuple[bool, ...]  # which of a part's lanes a cycle's cars need


class CertificateError(Exception):
    """The certificate does not prove what it states."""


class Lane(NamedTuple):
    """One option in one plan."""

    p: int
    q: int
    previous: tuple[bool, ...]  # which of the q - 1 cars before the shift need it, newest first


class Costs(NamedTuple):
    """What the arcs cost in some lanes. States of one `kind` have the same costs."""

    kind: NDArray[np.intp]  # [state]
    table: Callable[[NDArray[np.int64]], NDArray[np.int64]]  # from [lane] to [kind, symbol]


class Automaton(NamedTuple):
    """An automaton in which no line costs more than it truly does."""

    start: int
    successors: NDArray[np.int32]  # [state, symbol]
    costs: list[Costs]  # they add up
