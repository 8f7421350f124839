"""Random choices. One draw of 63 bits serves several, each from its own part of them."""

import math

from rcsp_sat.runtime.native.language import inlined, lowest_bit

_LN2 = math.log(2)
_BITS = 24  # for one choice


@inlined
def choice_from_high(bits: int, count: int) -> int:
    """A number below `count`."""
    return ((bits >> (63 - _BITS)) * count) >> _BITS


@inlined
def choice_from_low(bits: int, count: int) -> int:
    return ((bits & ((1 << _BITS) - 1)) * count) >> _BITS


def coin_bit(nth: int) -> int:
    return 1 << (_BITS + nth)


@inlined
def coin(bits: int, nth: int) -> int:
    """0 or 1, from the bits that neither choice reads."""
    return bits >> (_BITS + nth) & 1


@inlined
def draw_threshold(temperature: float, bits: int) -> float:
    """How far a move may raise the energy, by Metropolis's rule, from the low 32 bits.

    It is close to -ln(uniform) times the temperature, and takes no logarithm: a run of zero bits
    gives the whole halvings, and eight more bits a part of one.
    """
    return temperature * ((lowest_bit((bits >> 8) | (1 << _BITS)) + (bits & 255) / 256) * _LN2)
