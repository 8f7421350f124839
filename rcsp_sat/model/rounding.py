"""What a number in a file says about an exact count.

A whole value is written with all its digits. Any other is written as the nearest float, which
several counts share when costs are large, so a claim is never judged by comparing floats.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

_ROUNDING = Fraction(1, 10**6)  # of one unit; other programs print fewer digits than a float has


@dataclass(frozen=True)
class StatedCount:
    """The counts from `least` to `most` read as the number. Between two counts, most < least."""

    least: int
    most: int

    @classmethod
    def of(cls, number: object, unit: Fraction) -> "StatedCount | None":
        """`unit` is the value of a count of 1. None for what is no number."""
        if not isinstance(number, int | float) or isinstance(number, bool):
            return None
        if not abs(number) < 1e300:
            return None
        count, doubt = Fraction(number) / unit, Fraction(0)
        if isinstance(number, float):
            doubt = max(Fraction(math.ulp(number)) / 2 / unit, _ROUNDING)
        return cls(math.ceil(count - doubt), math.floor(count + doubt))

    def may_be(self, count: int) -> bool:
        return self.least <= count <= self.most

    @property
    def surely(self) -> int:
        """The most that a lower bound of this number is sure to mean."""
        return min(self.least, self.most)
