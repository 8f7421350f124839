"""A multi-sequence in the terminal: the common part once, then the fleet slots per plan."""

import numpy as np
from rich.cells import cell_len

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report.html.chart import plans_differ
from rcsp_sat.report.terminal.console import Cell, PlainConsole
from rcsp_sat.report.view.marks import FROZEN, PINNED, fixed_marks, previous_label
from rcsp_sat.report.view.wording import fleet_codes
from rcsp_sat.text import counted

# Round numbers, so that a car's cycle is easy to count from the start of its row.
_CARS_PER_ROW = (20, 10, 5, 4, 3, 2)
_MOST_PREVIOUS = 40
_SIGNS = {"": "", FROZEN: "=", PINNED: "@"}
_FLEET_STYLES = ("cyan", "yellow", "magenta", "green", "blue")


def print_sequences(console: PlainConsole, solution: MultiSequence) -> None:
    """Print every position of every plan, with no name cut short."""
    names = [console.plain(vehicle.name) for vehicle in solution.instance.types]
    has_slots = plans_differ(solution)
    if before := solution.instance.line.cars_before:
        console.heading("Previous cars", "oldest first")
        shown = [f"{len(before) - _MOST_PREVIOUS:,} more"] * (len(before) > _MOST_PREVIOUS)
        console.facts([("", ", ".join([*shown, *map(previous_label, before[-_MOST_PREVIOUS:])]))])
    _print_common_part(console, solution, names, has_slots)
    if beyond := int(np.count_nonzero(solution.overloads[:, :, solution.instance.cars :])):
        console.paragraph(f"  and {counted(beyond, 'overloaded window')} past the last car")
    if has_slots:
        _print_fleet_slots(console, solution, names)
    if solution.instance.paint:
        _print_batches(console, solution, has_slots)


def _print_batches(console: PlainConsole, solution: MultiSequence, by_plan: bool) -> None:
    instance, shop = solution.instance, solution.instance.paint_shop
    console.heading("Paint batches", "each colour, with its cars in brackets")
    plans = instance.plans if by_plan else [""]
    for_each = (shop.batches(sequence) for sequence in solution.assignment)
    console.facts(
        (plan, ", ".join(f"{shop.names[colour]}({len(run)})" for colour, run in batches))
        for plan, batches in zip(plans, for_each, strict=False)
    )


def _print_common_part(
    console: PlainConsole, solution: MultiSequence, names: list[str], has_slots: bool
) -> None:
    slots = (solution.fleet_slots & has_slots).tolist()
    built = [
        names[kind] if order is None else console.plain(order)
        for kind, order in zip(solution.assignment[0].tolist(), solution.orders, strict=True)
    ]
    regular = {name for name, slot in zip(built, slots, strict=True) if not slot}
    marker = "[fleet]" if max(map(cell_len, regular), default=0) > 4 else "*"
    while marker in names or marker in regular:
        marker += "*"
    overloaded = solution.overloads.max(axis=(0, 1))[: len(built)].tolist()
    marks = fixed_marks(solution.instance)
    cells: list[Cell] = []
    for name, slot, hurts, mark in zip(built, slots, overloaded, marks, strict=True):
        text, style = (marker, "cyan") if slot else (name, "")
        text = _SIGNS[mark] + text
        cells.append((f"{text}!", "bold red") if hurts else (text, style))

    for length in (*_CARS_PER_ROW, 1):
        rows = [
            [(f"{first + 1}:", "dim"), *cells[first : first + length]]
            for first in range(0, len(cells), length)
        ]
        if console.fits(rows):
            break
    keys = ["by order number"] * bool(solution.instance.order_types)
    keys += [f"{marker} is a fleet slot"] * has_slots + ["! ends an overload"] * any(overloaded)
    keys += [f"{_SIGNS[mark]} is {mark}" for mark in dict.fromkeys(marks) if mark]
    several = len(solution.instance.plans) > 1
    console.heading("Sequence, common to all plans" if several else "Sequence", "; ".join(keys))
    console.grid(rows, "><")


def _print_fleet_slots(console: PlainConsole, solution: MultiSequence, names: list[str]) -> None:
    instance = solution.instance
    cycles = [(str(at + 1), "dim") for at in np.flatnonzero(solution.fleet_slots).tolist()]
    plans = [(console.plain(plan), "bold") for plan in instance.plans]
    filling = solution.assignment[:, solution.fleet_slots]
    codes = fleet_codes(instance)
    styles = {kind: _FLEET_STYLES[at % len(_FLEET_STYLES)] for at, kind in enumerate(codes)}
    title = f"{counted(len(cycles), 'fleet slot')}, by plan"

    by_slot = [[("cycle", "dim"), *plans]] + [
        [cycle, *((names[kind], styles[kind]) for kind in kinds)]
        for cycle, kinds in zip(cycles, filling.T.tolist(), strict=True)
    ]
    if console.fits(by_slot):
        console.heading(title)
        console.grid(by_slot, "><")
        return

    keys = [f"{code} = {names[kind]}" for kind, code in codes.items() if code != names[kind]]
    console.heading(title, ", ".join(keys))
    by_plan = [[("cycle", "dim"), *cycles]] + [
        [plan, *((codes[kind], styles[kind]) for kind in kinds)]
        for plan, kinds in zip(plans, filling.tolist(), strict=True)
    ]
    console.grid(by_plan, "<>")
