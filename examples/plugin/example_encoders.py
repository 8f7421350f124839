"""One encoder of each kind. A literal is a nonzero integer, and a clause is a list of them."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator

NewVariable = Callable[[], int]


def adder(literals: list[int], bound: int, new_variable: NewVariable) -> Iterator[list[int]]:
    """At most `bound` of the literals: add them up in binary, and compare the sum.

    It is small and propagates little. J. P. Warners, "A linear-time transformation of linear
    inequalities into conjunctive normal form", 1998.
    """
    digits: list[int] = []
    column = deque(literals)
    while column:
        carries: deque[int] = deque()
        while len(column) > 1:
            terms = [column.popleft() for _ in range(min(3, len(column)))]
            total, carry = new_variable(), new_variable()
            for signs in itertools.product((1, -1), repeat=len(terms)):
                unless = [-sign * term for sign, term in zip(signs, terms, strict=True)]
                yield [*unless, total if signs.count(1) % 2 else -total]
                yield [*unless, carry if signs.count(1) > 1 else -carry]
            column.append(total)
            carries.append(carry)
        digits.append(column.pop())
        column = carries
    # A larger sum has a 1 where the bound has a 0, and above that all the bound's ones.
    for place, digit in enumerate(digits):
        if not bound >> place & 1:
            yield [-digit, *(-it for at, it in enumerate(digits) if at > place and bound >> at & 1)]


def sliding(
    literals: list[int], p: int, q: int, violated: list[int], new_variable: NewVariable
) -> Iterator[list[int]]:
    """At most p of any q in a row, unless the window is violated: one table serves all windows.

    `within[k, n]` is implied by k true literals among the last n, up to the current position.
    """
    before: dict[tuple[int, int], int] = {}
    for position, literal in enumerate(literals):
        within = {}
        for k, slack in itertools.product(range(1, p + 2), range(q - p)):
            if (n := k + slack) > position + 1:
                continue
            is_whole_window = (k, n) == (p + 1, q)
            within[k, n] = violated[position - q + 1] if is_whole_window else new_variable()
            yield [-literal, *([-before[k - 1, n - 1]] if k > 1 else []), within[k, n]]
            if slack:
                yield [-before[k, n - 1], within[k, n]]
        before = within
