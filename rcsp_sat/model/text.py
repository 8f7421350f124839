"""Small pieces of text: users' names made safe for a terminal or a comment, and counts."""

import re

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
