"""What a certificate is made of. `verify.certificate` verifies one, and says what a part claims."""

from typing import Any, NamedTuple

FORMATS = ("rcsp-certificate/1", "rcsp-certificate/2")

Part = dict[str, Any]
PAINT = -1  # in place of an option: the lane of a plan's colour changes


class LowerBound(NamedTuple):
    """An objective's count is at least `amount`: within the (plan, option) `lanes`, or in all."""

    amount: int
    lanes: frozenset[tuple[int, int]] | None = None


def is_plain(part: Part) -> bool:
    """Whether it is of the first format: on one plan, and with every state left to be found."""
    return "plan" in part


def plans_of(part: Part) -> list[str]:
    return [part["plan"]] if is_plain(part) else part["plans"]


def certificate_of(parts: list[Part]) -> dict[str, Any]:
    """In the lowest format that can hold the parts."""
    return {"format": FORMATS[not all(map(is_plain, parts))], "parts": parts}
