"""A multi-sequence as the compiled search holds it.

A *lane* is one option in one plan; a *block* is the 32 lanes of one vector. Lanes are sorted by
window length, so that a block of short windows needs few steps.

A *column* is what stands at one position in all plans: a regular car, or a fleet slot with its car
for each plan. It has two *sides*, 2 * column and 2 * column + 1, and each side remembers the
q - 1 cars that lead up to it. Moving or reversing a run leaves these memories true except near its
ends, so making a move costs little more than pricing it.

The line is the instance's padded one. Its padding, pins and frozen cycles are columns like any
other, whose range is the one position that they hold.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.domains import FREE
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.runtime.native.arguments import WIDTH, Ints, Longs, Record, Shorts, aligned

HISTORY = 16  # the longest window that a lane can remember; longer ones get blocks of their own

# The vectors of one block in `Line.tables`.
ENTRY = 0  # the history bit at which a car enters, so that it is the top bit after q steps
LIMIT = 1  # p
WEIGHT = 2  # the energy of a violated window
PRICED_AFTER = 3  # the overloads that pricing found after a move
PRICED_BEFORE = 4  # and before it
FULL = 5  # FULL + n: the ceiling on an overload where n + 1 cars fill a window, else 0
SPANS = FULL + HISTORY  # SPANS + HISTORY * n + d: the same, for a window that ends d cars after
TABLE = SPANS + HISTORY * HISTORY  # a joint at position n, and only if it starts before the joint


@dataclass(frozen=True, eq=False)
class Line(Record):
    """The arrays are flat; the comments give their shapes. Positions count from 1 here."""

    tables: Shorts  # [block, TABLE] vectors
    needs: Shorts  # [block, column] vectors: all ones where the car needs the option
    memory: Shorts  # [short block, side, 2] vectors: the cars with the option, counted and as bits
    block_energy: Ints  # [short block, side]: the energy of the windows that end at that side
    side_energy: Longs  # [side]: the same, added over the short blocks
    cut: Longs  # [position]: the energy of the short windows that span the gap after it
    order: Ints  # [position]: the side that faces forward; an empty column stands at both ends
    spare: Ints  # `order` before the last move
    position: Ints  # [column]
    kinds: Ints  # [column, plan]: the type; the first `slots` columns are free fleet slots
    earliest: Ints  # [column]: the first position of its range
    latest: Ints  # and the last
    fixed_by: Ints  # [position]: how many cells up to it are fixed
    span: Longs  # [block]: its longest q
    lanes: Longs  # [plan, nth option that can overload]: the lane
    cars: int  # with the padding
    lead: int  # the cells before the shift
    trail: int  # and after it
    confined: bool  # some move could take a column out of its range
    plans: int
    options: int  # those that can overload
    slots: int
    blocks: int
    short_blocks: int  # the first blocks, whose windows are within HISTORY


def lane_places(instance: Instance) -> NDArray[np.int64]:
    """[block, lane]: (plan, option), or (-1, -1) for the lanes that fill a block up."""
    options = np.flatnonzero(instance.can_overload.any(axis=0))
    places: list[tuple[int, int]] = []
    previous = 0
    for option in sorted(options.tolist(), key=lambda option: instance.q[option]):
        if instance.q[option] > max(HISTORY, previous):
            places += [(-1, -1)] * (-len(places) % WIDTH)
        places += [(plan, option) for plan in range(len(instance.plans))]
        previous = instance.q[option]
    places += [(-1, -1)] * (-len(places) % WIDTH)
    return np.array(places, dtype=np.int64).reshape(-1, WIDTH, 2)


def build_line(
    instance: Instance, assignment: Assignment, weights: NDArray[np.int64], ceiling: int
) -> Line:
    """Lay out a multi-sequence; the kernel fills in the memories.

    A window's energy is its overload, cut off at `ceiling`, times `weights[plan, option]`.
    """
    plans, cars, lead = len(instance.plans), instance.line.length, instance.line.lead
    plan, option = np.moveaxis(lane_places(instance), 2, 0)
    used = plan >= 0
    q = np.where(used, instance.q[option], 0)
    span = q.max(axis=1, initial=1)
    short_blocks = int((span <= HISTORY).sum())

    tables = aligned((len(span), TABLE, WIDTH), np.int16)
    tables[:, ENTRY] = np.where(used & (q <= HISTORY), 1 << np.maximum(HISTORY - q, 0), 0)
    tables[:, LIMIT] = instance.p[option] * used
    tables[:, WEIGHT] = weights[plan, option] * used
    joint, after = np.divmod(np.arange(HISTORY * HISTORY)[:, None], HISTORY)
    tables[:, FULL:SPANS] = ceiling * (q[:, None] <= after[:HISTORY] + 1)
    tables[:, SPANS:] = ceiling * ((after + 1 < q[:, None]) & (q[:, None] <= joint + after + 1))

    needed, padded = needs_by_kind(instance), pad_cells(instance, assignment)
    padded[:, padded[0] == FREE] = np.arange(len(instance.types), len(needed))
    is_free = free_cells(instance)
    earliest, latest = np.arange(1, cars + 1), np.arange(1, cars + 1)
    earliest[is_free] = instance.domains.first[padded[0, is_free]] + lead + 1
    latest[is_free] = instance.domains.last[padded[0, is_free]] + lead + 1
    is_slot = is_free.copy()
    is_slot[is_free] = instance.is_fleet[padded[0, is_free]]

    position = np.argsort(~is_slot, kind="stable")
    kinds = np.ascontiguousarray(padded.T[position], dtype=np.int32)
    needs = aligned((len(span), cars + 1, WIDTH), np.int16)
    for block in range(len(span)):
        needs[block, :cars][needed[kinds[:, plan[block]], option[block]] & used[block]] = -1
    by_plan = np.flatnonzero(used)[np.argsort(plan[used], kind="stable")]
    order = 2 * np.concatenate([[cars], np.argsort(position), [cars]]).astype(np.int32)
    sides = 2 * (cars + 1)
    return Line(
        tables=tables,
        needs=needs,
        memory=aligned((short_blocks, sides, 2, WIDTH), np.int16),
        block_energy=np.zeros((short_blocks, sides), dtype=np.int32),
        side_energy=np.zeros(sides, dtype=np.int64),
        cut=np.zeros(cars + 1, dtype=np.int64),
        order=order,
        spare=order.copy(),
        position=(position + 1).astype(np.int32),
        kinds=kinds,
        earliest=earliest[position].astype(np.int32),
        latest=latest[position].astype(np.int32),
        fixed_by=np.cumsum(np.append(False, ~is_free), dtype=np.int32),
        span=span.astype(np.int64),
        lanes=by_plan.astype(np.int64),
        cars=cars,
        lead=lead,
        trail=instance.line.trail,
        confined=not instance.domains.is_open,
        plans=plans,
        options=len(by_plan) // plans,
        slots=int(is_slot.sum()),
        blocks=len(span),
        short_blocks=short_blocks,
    )


def needs_by_kind(instance: Instance) -> NDArray[np.bool_]:
    """[type, option]. The cells of the padding have types of their own, after the instance's."""
    blanks = np.zeros((instance.line.trail, len(instance.options)), dtype=np.bool_)
    return np.vstack([instance.needs, instance.line.before.T, blanks])


def pad_cells(instance: Instance, assignment: Assignment) -> Assignment:
    """[plan, position on the padded line], with `FREE` in the padding."""
    ends = instance.line.lead, instance.line.trail
    return np.pad(assignment, ((0, 0), ends), constant_values=FREE)


def free_cells(instance: Instance) -> NDArray[np.bool_]:
    """[position on the padded line]: its car can move."""
    return np.pad(~instance.domains.is_fixed, (instance.line.lead, instance.line.trail))


def assignment_of(instance: Instance, order: Ints, kinds: Ints) -> Assignment:
    shift = order[1 + instance.line.lead :][: instance.cars]
    return np.ascontiguousarray(kinds[shift >> 1].T)
