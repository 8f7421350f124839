"""A multi-sequence in the terminal: the common part once, then the fleet slots per plan."""

import numpy as np
from rich.cells import cell_len

from rcsp_sat.report.terminal.console import Cell, PlainConsole
from rcsp_sat.report.view.line_list import FROZEN, PINNED, PaintView, SequenceView
from rcsp_sat.text import counted

# Round numbers, so that a car's cycle is easy to count from the start of its row.
_CARS_PER_ROW = (20, 10, 5, 4, 3, 2)
_MOST_PREVIOUS = 40
_SIGNS = {"": "", FROZEN: "=", PINNED: "@"}
_FLEET_STYLES = ("cyan", "yellow", "magenta", "green", "blue")


def print_sequences(console: PlainConsole, sequence: SequenceView, paint: PaintView | None) -> None:
    """Print every position of every plan, with no name cut short."""
    names = [console.plain(vehicle.name) for vehicle in sequence.types]
    if before := [name for name, _ in sequence.previous]:
        console.heading("Previous cars", "oldest first")
        shown = [f"{len(before) - _MOST_PREVIOUS:,} more"] * (len(before) > _MOST_PREVIOUS)
        console.facts([("", ", ".join([*shown, *before[-_MOST_PREVIOUS:]]))])
    _print_common_part(console, sequence, names)
    if beyond := int(np.count_nonzero(sequence.overloads[..., sequence.cars :])):
        console.paragraph(f"  and {counted(beyond, 'overloaded window')} past the last car")
    if sequence.plans_differ:
        _print_fleet_slots(console, sequence, names)
    if paint:
        console.heading("Paint batches", "each colour, with its cars in brackets")
        plans = sequence.plans if sequence.plans_differ else [""]
        console.facts(
            (plan, ", ".join(f"{paint.colours[colour]}({len(run)})" for colour, run in batches))
            for plan, batches in zip(plans, paint.batches, strict=False)
        )


def _print_common_part(console: PlainConsole, sequence: SequenceView, names: list[str]) -> None:
    has_slots, marks = sequence.plans_differ, sequence.marks
    slots = (sequence.is_slot & has_slots).tolist()
    plain = {label: console.plain(label) for label in set(sequence.labels)}
    built = [plain[label] for label in sequence.labels]
    regular = {name for name, slot in zip(built, slots, strict=True) if not slot}
    marker = "[fleet]" if max(map(cell_len, regular), default=0) > 4 else "*"
    while marker in names or marker in regular:
        marker += "*"
    overloaded = sequence.overloads.max(axis=(0, 1))[: len(built)].tolist()
    cells: list[Cell] = []
    for name, slot, is_overloaded, mark in zip(built, slots, overloaded, marks, strict=True):
        text, style = (marker, "cyan") if slot else (name, "")
        text = _SIGNS[mark] + text
        cells.append((f"{text}!", "bold red") if is_overloaded else (text, style))

    for length in (*_CARS_PER_ROW, 1):
        rows = [
            [(f"{first + 1}:", "dim"), *cells[first : first + length]]
            for first in range(0, len(cells), length)
        ]
        if console.fits(rows):
            break
    keys = ["by order number"] * bool(sequence.orders)
    keys += [f"{marker} is a fleet slot"] * has_slots + ["! ends an overload"] * any(overloaded)
    keys += [f"{_SIGNS[mark]} is {mark}" for mark in dict.fromkeys(marks) if mark]
    several = len(sequence.plans) > 1
    console.heading("Sequence, common to all plans" if several else "Sequence", "; ".join(keys))
    console.grid(rows, "><")


def _print_fleet_slots(console: PlainConsole, sequence: SequenceView, names: list[str]) -> None:
    cycles = [(str(at + 1), "dim") for at in np.flatnonzero(sequence.is_slot).tolist()]
    plans = [(console.plain(plan), "bold") for plan in sequence.plans]
    filling = sequence.built[:, sequence.is_slot]
    codes = sequence.fleet_codes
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
