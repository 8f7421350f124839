"""Small pieces of text: users' names made safe to print, counts, and lists for a message."""

import re
from collections.abc import Iterable, Sequence

MOST_LISTED = 12  # names or cycles in one message

# Control characters, line separators, and the marks that reorder the text around them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Show control characters as escapes, such as `\\n`, and leave everything else alone."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def counted(number: int, noun: str) -> str:
    """`1 car` or `1,350 cars`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def unused_name(name: str, taken: set[str]) -> str:
    """The name, or else the first of `name (2)`, `name (3)` and so on that is not taken."""
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
    return name if name not in taken else next(it for it in numbered if it not in taken)


def listing(names: Iterable[str | int], most: int = MOST_LISTED) -> str:
    """Names for a message: quoted, and cut short when there are many."""
    quoted = [repr(name) for name in names]
    rest = len(quoted) - most
    return ", ".join(quoted[:most]) + (f" and {rest} more" if rest > 0 else "")


def joined(phrases: Sequence[str]) -> str:
    """Such as `a, b and c`; empty for none."""
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def name_cycles(positions: Iterable[int]) -> str:
    """Rising positions as a planner counts them, such as `cycles 2, 5 to 9`."""
    runs: list[list[int]] = []
    for position in positions:
        if runs and runs[-1][1] == position:
            runs[-1][1] += 1
        else:
            runs.append([position + 1, position + 1])
    named = [f"{first} to {last}" if last > first else str(first) for first, last in runs]
    is_one = len(runs) == 1 and runs[0][0] == runs[0][1]
    more = " and more" * (len(named) > MOST_LISTED)
    return f"cycle{'' if is_one else 's'} {', '.join(named[:MOST_LISTED])}{more}"


def column_letters(number: int) -> str:
    """A, B, ... Z, AA, AB, from 0, as a spreadsheet names its columns."""
    return (column_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
