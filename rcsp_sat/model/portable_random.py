"""Random draws that are the same on every platform and Python version."""

import random
from collections.abc import Iterable, Sequence


class PortableRandom:
    """Built on `random.random` alone, the only draw that Python promises never to change."""

    def __init__(self, seed: int) -> None:
        self._draw = random.Random(seed).random

    def between(self, least: int, most: int) -> int:
        """A whole number, both ends included."""
        return least + int(self._draw() * (most - least + 1))

    def shuffled(self, items: Iterable[int]) -> list[int]:
        return sorted(items, key=lambda _: self._draw())

    def split(self, total: int, weights: Sequence[int]) -> list[int]:
        """Whole parts that add up to `total`, each its weighted share rounded up or down."""
        scale = sum(weights)
        running = self.between(0, scale - 1)
        parts = []
        for weight in weights:
            part, running = divmod(running + total * weight, scale)
            parts.append(part)
        return parts
