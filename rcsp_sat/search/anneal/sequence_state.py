"""A multi-sequence and its colours, laid out for delta evaluation.

A *lane* is one option in one plan; a *block* is the 32 lanes of one SIMD vector. Lanes are sorted
by window length, so that a block of short windows needs few steps.

A *column* is what stands at one position in all plans: a regular car, or a fleet slot with its car
for each plan. It has two *sides*, 2 * column and 2 * column + 1, one for each direction. Each side
stores the q - 1 cars that lead up to it. Moving or reversing a segment leaves these true except
near its ends, the *joints*, so making a move costs little more than evaluating it.

The line is the instance's padded one. Its padding, pins and frozen cycles are columns like any
other, whose range is the one position that they hold.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.conditions.drift import running_counts
from rcsp_sat.model.domains import FREE
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.runtime.native.arguments import (
    RUN,
    WIDTH,
    Floats,
    Ints,
    Longs,
    Record,
    Shorts,
    aligned,
)

HISTORY = 16  # the longest window that a lane can store; longer ones get blocks of their own

# The vectors of one block in `SequenceState.tables`.
ENTRY = 0  # the history bit at which a car enters, so that it is the top bit after q steps
LIMIT = 1  # p
WEIGHT = 2  # the energy of a violated window
NEW_EXCESS = 3  # the overloads at the joints of the move that was evaluated last
OLD_EXCESS = 4  # and before it
FULL = 5  # FULL + n: the most excess that counts where n + 1 cars fill a window, else 0
SPANS = FULL + HISTORY  # SPANS + HISTORY * n + d: the same, for a window that ends d cars after
TABLE = SPANS + HISTORY * HISTORY  # a joint at position n, and only if it starts before the joint
# A row of `SequenceState.limits`: where its group starts in `members`, and its plan. It counts the
# cars between the joints FROM and TO. HELD is their number, and PENDING what the last move adds.
GROUP, PLAN, FROM, TO, LEAST, MOST, HELD, PENDING, LIMIT_ROW = range(9)
# The vectors of one position in `SequenceState.shares`: the cars so far, and their even share.
COUNT, LEAST_SHARE, MOST_SHARE, SHARE_ROW = range(4)
NO_LIMIT = 32_000  # no count in a lane is so high
NO_LANES = np.empty((0, WIDTH, 2), dtype=np.int64)

LENGTH_BITS = 16  # of a batch in `Colours`; the colour stands above them
LENGTH_MASK = (1 << LENGTH_BITS) - 1
FORBIDDEN = 1 << 20  # more colour changes than a move can make: it breaks the batch limit


@dataclass(frozen=True, eq=False)
class SequenceState(Record):
    """The arrays are flat; the comments give their shapes. Positions count from 1 here."""

    tables: Shorts  # [block, TABLE] vectors
    needs: Shorts  # [block, column] vectors: all ones where the car needs the option
    windows: Shorts  # [short block, side, 2] vectors: the cars with the option, counted and as bits
    block_energy: Ints  # [short block, side]: the energy of the windows that end at that side
    side_energy: Longs  # [side]: the same, added over the short blocks
    cut_energy: Longs  # [position]: the energy of the short windows that span the joint after it
    order: Ints  # [position]: the side that faces forward; an empty column stands at both ends
    spare: Ints  # `order` before the last move
    position: Ints  # [column]
    types: Ints  # [column, plan]: the type; the first `slots` columns are free fleet slots
    earliest: Ints  # [column]: the first position of its range
    latest: Ints  # and the last
    room: Floats  # [position]: the free cells from it on, without a break; a run of 0 follows
    limits: Longs  # [counted limit in a plan, LIMIT_ROW]; those of one group and plan together
    members: Shorts  # [group, type]: 1 where the group's limits count the type
    gained: Ints  # [position]: the members of a group that the last move put at or before it
    shares: Shorts  # [block, position, SHARE_ROW] vectors; empty unless it `tracks_drift`
    span: Longs  # [block]: its longest q
    lanes: Longs  # [plan, nth option]: the lane
    q: Longs  # [nth option], in rising order
    cars: int  # with the padding
    lead: int  # the cells before the shift
    trail: int  # and after it
    confined: bool  # some move could take a column out of its range, or break a limit
    limits_end: int  # the length of `limits`
    tracks_drift: bool
    max_drift: int  # or NO_LIMIT
    plans: int
    options: int  # those that have lanes
    slots: int
    blocks: int
    short_blocks: int  # the first blocks, whose windows are within HISTORY


def assign_lanes(instance: Instance, tracks_drift: bool) -> NDArray[np.int64]:
    """[block, lane]: (plan, option), or (-1, -1) for the lanes that fill a block up.

    An option that cannot overload has lanes only for its drift.
    """
    options = np.flatnonzero(instance.can_overload.any(axis=0) | tracks_drift)
    lanes: list[tuple[int, int]] = []
    previous, q = 0, _ratios(instance)[1]
    for option in sorted(options.tolist(), key=lambda option: q[option]):
        if q[option] > max(HISTORY, previous):
            lanes += [(-1, -1)] * (-len(lanes) % WIDTH)
        lanes += [(plan, option) for plan in range(len(instance.plans))]
        previous = q[option]
    lanes += [(-1, -1)] * (-len(lanes) % WIDTH)
    return np.array(lanes, dtype=np.int64).reshape(-1, WIDTH, 2)


def _ratios(instance: Instance) -> NDArray[np.int64]:
    """The p and the q of each option, or 1/1 where it cannot overload."""
    return np.where(instance.can_overload.any(axis=0), [instance.p, instance.q], 1)


def build_sequence_state(
    start: MultiSequence,
    lanes: Longs,
    weights: NDArray[np.int64],
    most_excess: int,
    tracks_drift: bool,
) -> SequenceState:
    """Lay out a multi-sequence on the lanes of `assign_lanes`; the kernel fills in the windows.

    A window's energy is its overload, cut off at `most_excess`, times `weights[plan, option]`.
    """
    instance = start.instance
    plans, cars, lead = len(instance.plans), instance.line.length, instance.line.lead
    plan, option = np.moveaxis(lanes, 2, 0)
    used = plan >= 0
    p, q = _ratios(instance)[:, option] * used
    span = q.max(axis=1, initial=1)
    short_blocks = int((span <= HISTORY).sum())

    tables = aligned((len(span), TABLE, WIDTH), np.int16)
    tables[:, ENTRY] = np.where(used & (q <= HISTORY), 1 << np.maximum(HISTORY - q, 0), 0)
    tables[:, LIMIT] = p
    tables[:, WEIGHT] = weights[plan, option] * used
    joint, after = np.divmod(np.arange(HISTORY * HISTORY)[:, None], HISTORY)
    tables[:, FULL:SPANS] = most_excess * (q[:, None] <= after[:HISTORY] + 1)
    tables[:, SPANS:] = most_excess * ((after + 1 < q[:, None]) & (q[:, None] <= joint + after + 1))

    needed, padded = needs_by_type(instance), pad_cells(instance, start.assignment)
    padded[:, padded[0] == FREE] = np.arange(len(instance.types), len(needed))
    is_free = free_cells(instance)
    earliest, latest = np.arange(1, cars + 1), np.arange(1, cars + 1)
    domains, limits = instance.count_limits.domains, _limit_rows(start)
    earliest[is_free] = domains.first[padded[0, is_free]] + lead + 1
    latest[is_free] = domains.last[padded[0, is_free]] + lead + 1
    is_slot = is_free.copy()
    is_slot[is_free] = instance.is_fleet[padded[0, is_free]]

    position = np.argsort(~is_slot, kind="stable")
    types = np.ascontiguousarray(padded.T[position], dtype=np.int32)
    needs = aligned((len(span), cars + 1, WIDTH), np.int16)
    for block in range(len(span)):
        needs[block, :cars][needed[types[:, plan[block]], option[block]] & used[block]] = -1
    by_plan = np.flatnonzero(used)[np.argsort(plan[used], kind="stable")]
    order = 2 * np.concatenate([[cars], np.argsort(position), [cars]]).astype(np.int32)
    sides = 2 * (cars + 1)
    return SequenceState(
        tables=tables,
        needs=needs,
        windows=aligned((short_blocks, sides, 2, WIDTH), np.int16),
        block_energy=np.zeros((short_blocks, sides), dtype=np.int32),
        side_energy=np.zeros(sides, dtype=np.int64),
        cut_energy=np.zeros(cars + 1, dtype=np.int64),
        order=order,
        spare=order.copy(),
        position=(position + 1).astype(np.int32),
        types=types,
        earliest=earliest[position].astype(np.int32),
        latest=latest[position].astype(np.int32),
        room=_room(is_free),
        limits=limits,
        members=instance.count_limits.members.astype(np.int16),
        gained=np.zeros(cars + 1, dtype=np.int32),
        shares=_shares(start, lanes[: len(lanes) * tracks_drift]),
        span=span.astype(np.int64),
        lanes=by_plan.astype(np.int64),
        q=q[plan == 0].astype(np.int64),
        cars=cars,
        lead=lead,
        trail=instance.line.trail,
        confined=not domains.is_open or bool(limits.size) or instance.max_drift is not None,
        limits_end=limits.size,
        tracks_drift=tracks_drift,
        max_drift=NO_LIMIT if instance.max_drift is None else instance.max_drift,
        plans=plans,
        options=len(by_plan) // plans,
        slots=int(is_slot.sum()),
        blocks=len(span),
        short_blocks=short_blocks,
    )


def _room(is_free: NDArray[np.bool_]) -> Floats:
    free, fixed = np.flatnonzero(is_free), np.flatnonzero(~np.append(is_free, False))
    room = np.zeros(len(is_free) + 1 + RUN, dtype=np.float32)
    room[free + 1] = fixed[np.searchsorted(fixed, free)] - free
    return room


def _limit_rows(start: MultiSequence) -> Longs:
    """A limit on regular cars alone is the same in all plans, and gets a row for the first."""
    instance, limits = start.instance, start.instance.count_limits
    held, lead = limits.counts(start.assignment), instance.line.lead
    varies = (limits.members[limits.group[: limits.singles]] & instance.is_fleet).any(axis=1)
    plan, row = np.nonzero(varies | (np.arange(len(held)) == 0)[:, None])
    group, joints = limits.group[row] * len(instance.types), (limits.start, limits.stop)
    counts = (it[plan, row] for it in (limits.least, limits.most, held))
    rows = np.column_stack([group, plan, *(lead + it[row] for it in joints), *counts, 0 * row])
    return rows[np.lexsort([plan, group])].astype(np.int64)


def _shares(start: MultiSequence, lanes: Longs) -> Shorts:
    """The running limits are on the options, so the lanes keep them, and not rows of `limits`."""
    instance = start.instance
    shares = aligned((len(lanes), instance.line.length + 1, SHARE_ROW, WIDTH), np.int16)
    if len(lanes):
        _, least, most = zip(*instance.even_shares, strict=True)
        table = np.array([running_counts(instance, start.assignment), least, most], np.int16)
        by_lane = table[:, lanes[..., 1], lanes[..., 0]] * (lanes[..., :1] >= 0)
        shares[:, 1 + instance.line.lead :][:, : instance.cars] = by_lane.transpose(1, 3, 0, 2)
    return shares


def needs_by_type(instance: Instance) -> NDArray[np.bool_]:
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


@dataclass(frozen=True, eq=False)
class Colours(Record):
    """For each side, the *batch* that leads up to it: its colour, and its length so far.

    Two of them tell what a joint does to the paint. Colours count from 1. The padding has none,
    but for the last previous car.
    """

    batches: Ints  # [side, plan]; in the padding the lengths are 0, as those cars fill no batch
    of_type: Ints
    limit: int
    has_cost: bool  # some count includes the colour changes


def build_colours(
    instance: Instance, state: SequenceState, objectives: Iterable[Objective]
) -> Colours:
    """The kernel fills in the batches of the shift."""
    shop, has_cost = instance.paint_shop, any(it.costs(instance).change for it in objectives)
    batches = np.zeros((state.cars + 1, 2, state.plans), dtype=np.int32)
    batches[state.order[state.lead] >> 1] = (shop.before + 1) << LENGTH_BITS
    # Where paint plays no part, types stand in: one colour would be one long batch to update.
    of_type = shop.of_type if has_cost or shop.binds else np.arange(len(instance.types))
    return Colours(batches, of_type.astype(np.int32) + 1, shop.limit, has_cost)
