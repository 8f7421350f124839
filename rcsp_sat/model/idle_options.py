"""Options that no sequence can overload for a reason that looks like a slip in the input."""

from collections.abc import Sequence

from rcsp_sat.model.parts import Option
from rcsp_sat.model.validation import listing


def idle_warnings(
    options: Sequence[Option], windows: Sequence[int], cars_with: Sequence[int]
) -> list[str]:
    """Given each option's windows in a plan, and the most cars that have it in any plan."""
    reversed_ratios = [it for it in options if it.p > it.q]
    full = [it for it in options if it.p == it.q]
    too_long = [it for it, n in zip(options, windows, strict=True) if not n and it.p < it.q]
    unused = [it.name for it, cars in zip(options, cars_with, strict=True) if not cars]
    warnings = []
    if reversed_ratios:
        first = reversed_ratios[0]
        warnings.append(
            f"a ratio with p above q never binds, and may be reversed: {_ratios(reversed_ratios)}. "
            f"At most {first.q} in any {first.p} cars is written {first.q}/{first.p}"
        )
    if full:
        warnings.append(f"a ratio with p equal to q never binds: {_ratios(full)}")
    if too_long:
        warnings.append(f"a window longer than the shift never binds: {_ratios(too_long)}")
    if len(unused) == len(options):
        warnings.append("no car has any option; in a sheet, a cell's colour is not read as a mark")
    elif unused:
        warnings.append(f"no car has the option {listing(unused)}")
    return warnings


def _ratios(options: Sequence[Option]) -> str:
    return listing(f"{it.name} ({it.p}/{it.q})" for it in options)
