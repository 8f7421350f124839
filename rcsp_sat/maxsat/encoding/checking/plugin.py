"""A user's encoder, whose clauses reach a formula only after a check on that very shape."""

import hashlib
import itertools
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from rcsp_sat.maxsat.encoding.checking.shape import Cnf, Shape
from rcsp_sat.maxsat.encoding.sink import MAX_CLAUSES, Literals, Sink, by_length
from rcsp_sat.model.entities import Option
from rcsp_sat.model.errors import EncoderError
from rcsp_sat.model.limits import require_at_most
from rcsp_sat.text import counted


@dataclass(frozen=True, eq=False)
class Plugin:
    """`passed` says by digest which clauses were right, and travels to workers with the rest.

    Its value is the shape where completeness was only tested. `origin` names the code's version.
    """

    name: str
    function: Callable[..., Any]
    origin: str
    passed: dict[bytes, Shape | None] = field(default_factory=dict)

    def at_most(self, literals: list[int], bound: int, new_variable: Callable[[], int]) -> Cnf:
        """For the literals 1, 2, ..., which is how a template asks."""
        return self.checked(Shape(len(literals), bound))

    def limit_windows(self, sink: Sink, has: Literals, option: Option, violated: Literals) -> None:
        if not option.p:
            windows = np.lib.stride_tricks.sliding_window_view(has, option.q, axis=1)
            sink.add(-windows, violated[:, :, None])
            return
        shape = Shape(option.q, option.p, violated.shape[1])
        blocks = _blocks(self, shape)
        top = max([shape.inputs, *(int(np.abs(block).max()) for block in blocks)])
        sink.add_copies(blocks, np.hstack([has, violated, sink.new(len(has), top - shape.inputs)]))

    def checked(self, shape: Shape) -> Cnf:
        clauses = self.unchecked(shape, MAX_CLAUSES + 1)
        require_at_most(len(clauses), MAX_CLAUSES, "clauses in the formula")
        # An encoder may give other clauses each time, so the shape alone is no key.
        digest = hashlib.sha256(repr((shape, clauses)).encode()).digest()
        if digest not in self.passed:
            from rcsp_sat.maxsat.encoding.checking.correctness import check_clauses

            found = check_clauses(clauses, shape)
            if found.fault:
                raise EncoderError(f"the encoder {self.name!r} is wrong: {found.fault}")
            self.passed[digest] = None if found.complete.is_proved else shape
        return clauses

    def unchecked(self, shape: Shape, most: int) -> Cnf:
        """The first clauses that the function gives, once they are seen to be clauses."""
        numbers, inputs = itertools.count(shape.inputs + 1), list(range(1, shape.inputs + 1))
        windows = (shape.size, inputs[shape.length :]) if shape.windows else ()
        call = f"the encoder {self.name!r}, for {shape},"
        try:
            given = self.function(inputs[: shape.length], shape.bound, *windows, numbers.__next__)
            listed = list(itertools.islice(given, most)) if isinstance(given, Iterable) else [given]
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise EncoderError(f"{call} raised {type(error).__name__}: {error}") from error
        try:
            clauses = [list(map(operator.index, clause)) for clause in listed]
        except TypeError:
            raise EncoderError(f"{call} must return clauses as lists of integers") from None
        unused = next(numbers)
        if not all(clause and all(0 < abs(it) < unused for it in clause) for clause in clauses):
            raise EncoderError(
                f"{call} returned an empty clause, or a variable that it was not given"
            )
        return clauses

    @property
    def doubt(self) -> str | None:
        """What to tell the user, if completeness is not proved on every shape so far."""
        if not (shapes := sorted({it for it in self.passed.values() if it})):
            return None
        more = f" and {counted(len(shapes) - 1, 'more shape')}" * (len(shapes) > 1)
        return (
            f"the encoder {self.name!r} passed every test, but is not proved complete for "
            f"{shapes[0]}{more}; a bound from its formula rests on that as on the solver's word"
        )


@lru_cache(maxsize=256)
def _blocks(plugin: Plugin, shape: Shape) -> list[Literals]:
    return by_length(plugin.checked(shape))
