"""The choice of the next move, by scans of the consensus that `scan_state` describes.

The lanes of a vector here are a run of neighbouring starts of one template. A cell at some offset
from the start is then one load for all of them.
"""

from rcsp_sat.runtime.native import runs
from rcsp_sat.runtime.native.arguments import RUN, WIDTH, Longs, Shorts
from rcsp_sat.runtime.native.language import (
    bit_count,
    greater,
    helper,
    inlined,
    kernel,
    lowest_bit,
    random_bits,
    variable,
)
from rcsp_sat.search.anneal import scan_state as layout
from rcsp_sat.search.anneal.cooling import Acceptance
from rcsp_sat.search.anneal.kernels.access import (
    column_at,
    lane_of,
    move_length,
    segment_count,
    segment_direction,
    segment_length,
    segment_start,
)
from rcsp_sat.search.anneal.kernels.fleet_swaps import draw_fleet_swap
from rcsp_sat.search.anneal.kernels.rng import choice_from_high, draw_threshold
from rcsp_sat.search.anneal.moves import AFTER, BEFORE, DRAWN, FIRST, LAST, ROW, SEGMENT
from rcsp_sat.search.anneal.scan_state import (
    AT,
    CELLS,
    DRAWS,
    DRAWS_AT,
    OFFSETS_ROW,
    PASSED,
    TEMPLATE,
    TRIED,
    Scan,
)
from rcsp_sat.search.anneal.sequence_state import HISTORY, TABLE, WEIGHT, SequenceState

NO_MOVE = -1
_FEW_STARTS = 6  # it is quicker to evaluate so many one by one


@helper
def _list_cells(scan: Scan, moves: Shorts, segments: int, count: int, row: int) -> None:
    """The cells in the order of some segments, without those that lie far from every joint."""
    offsets, reach, cell = scan.offsets, scan.reach, row + CELLS
    for offset in range(1 - reach, 1):
        offsets[cell] = offset
        cell += 1
    for nth in range(count):
        segment, offsets[row + nth], step = segments + SEGMENT * nth, cell, 0
        start, direction = 1 + segment_start(moves, segment), segment_direction(moves, segment)
        length = reach if nth == count - 1 else segment_length(moves, segment)
        skipped = greater(0, length - 2 * reach)
        while step < length - skipped:
            offsets[cell] = start + direction * (step + skipped * (step >= reach))
            cell, step = cell + 1, step + 1


@inlined
def _overloads(scan: Scan, row: int, count: int, option: int, at: int) -> runs.Counts:
    """For each start of a run, those of an option's windows that span a joint."""
    offsets, consensus, base = scan.offsets, scan.consensus, option * scan.stride + HISTORY + at
    ratio = option * layout.OPTION_ROW
    reach, most = scan.ratios[ratio + layout.Q] - 1, runs.counts(scan.most_excess)
    overloads = beyond = runs.counts(0)
    cell = 0
    for nth in range(count):
        joint = offsets[row + nth]
        if joint > cell:  # else the window slides on from the joint before
            beyond, cell = runs.counts(-scan.ratios[ratio + layout.P]), joint - reach
            while cell < joint:
                beyond = runs.add(beyond, runs.load_counts(consensus, base + offsets[cell]))
                cell += 1
        while cell < joint + reach:
            beyond = runs.add(beyond, runs.load_counts(consensus, base + offsets[cell]))
            overloads = runs.add(overloads, runs.clip(beyond, most))
            leaving = runs.load_counts(consensus, base + offsets[cell - reach])
            beyond = runs.subtract(beyond, leaving)
            cell += 1
    return overloads


@kernel
def scan_run(state: SequenceState, scan: Scan, rule: Acceptance, moves: Shorts, seed: Longs) -> int:
    """Go on to the next run of starts, or the next template, and find the moves that pass."""
    cursor = scan.cursor
    template, at = cursor[TEMPLATE], cursor[AT] + RUN
    if at + move_length(moves, template) > scan.last:
        template, at = (template + ROW) % (DRAWN * ROW), scan.first
        count = variable(segment_count(moves, template))
        _list_cells(scan, moves, template + AFTER, count, variable(0))
        _list_cells(scan, moves, template + BEFORE, count, variable(OFFSETS_ROW))
    bits = random_bits(seed)
    draws_at = choice_from_high(bits, DRAWS)
    scan.draws[cursor[DRAWS_AT] + (bits >> 32 & RUN - 1)] = draw_threshold(1.0, bits)

    # No fixed cell may lie in the two segments that change places.
    first, last = moves[template + FIRST], moves[template + LAST]
    behind = runs.load_floats(state.room, at + 1 + move_length(moves, template) - last)
    passed = runs.at_most(runs.floats(first), runs.load_floats(state.room, at + 1))
    passed &= runs.at_most(runs.floats(last), behind)
    tried = bit_count(passed)

    if tried > _FEW_STARTS:
        count, delta = variable(segment_count(moves, template)), runs.floats(-rule.slack)
        for option in range(scan.options):
            new = _overloads(scan, variable(0), count, option, at)
            old = _overloads(scan, variable(OFFSETS_ROW), count, option, at)
            added = runs.as_floats(runs.subtract(new, old))
            delta = runs.add_floats(delta, runs.times(added, scan.weights[option]))
        scale = rule.temperature * rule.margin * scan.margin
        passed &= runs.at_most(delta, runs.times(runs.load_floats(scan.draws, draws_at), scale))
    cursor[TEMPLATE], cursor[AT], cursor[PASSED], cursor[DRAWS_AT] = template, at, passed, draws_at
    cursor[TRIED] += greater(tried, 1)
    scan.due[0] += greater(tried, 1) * scan.fleet_swaps
    return 0


@inlined
def next_move(
    state: SequenceState, scan: Scan, rule: Acceptance, moves: Shorts, seed: Longs
) -> tuple[int, int, bool, float]:
    """A template or `NO_MOVE`, its start, whether it is a fleet swap, and its threshold."""
    cursor = scan.cursor
    if scan.due[0] >= 1:
        scan.due[0] -= 1
        cursor[TRIED] += 1
        template, at = draw_fleet_swap(state, moves, random_bits(seed))
        return template, at, True, 0.0
    if not cursor[PASSED]:
        scan_run(state, scan, rule, moves, seed)
    if not cursor[PASSED]:
        return NO_MOVE, 0, False, 0.0
    nth = lowest_bit(cursor[PASSED])
    cursor[PASSED] &= cursor[PASSED] - 1
    threshold = rule.temperature * scan.draws[cursor[DRAWS_AT] + nth]
    return cursor[TEMPLATE], cursor[AT] + nth, False, threshold


@inlined
def _find_majority(state: SequenceState, scan: Scan, column: int) -> None:
    """Each plan has a say by the weight of its lane."""
    for option in range(scan.options):
        needing = 0
        for plan in range(state.plans):
            lane = state.lanes[plan * state.options + option]
            block, lane = lane // WIDTH, lane % WIDTH
            weight = lane_of(state.tables, block * TABLE + WEIGHT, lane)
            needing += weight & lane_of(state.needs, block * (state.cars + 1) + column, lane)
        scan.majority[column * scan.options + option] = 2 * needing > scan.weights[option]


@kernel
def update_consensus(
    state: SequenceState, scan: Scan, at: int, length: int, has_new_types: bool
) -> int:
    """For the cars of a stretch, which have moved, or in some plans become others."""
    consensus, majority, options = scan.consensus, scan.majority, scan.options
    for position in range(at + 1, at + 1 + length):
        column, cell = column_at(state, position), HISTORY + position
        if has_new_types:
            _find_majority(state, scan, column)
        for entry in range(column * options, (column + 1) * options):
            consensus[cell] = majority[entry]
            cell += scan.stride
    return 0


@inlined
def note_move(
    state: SequenceState, scan: Scan, moves: Shorts, template: int, at: int, is_fleet_swap: bool
) -> None:
    """Update the consensus after a move that `next_move` gave. The middle segment has stayed."""
    first, last = moves[template + FIRST], moves[template + LAST]
    update_consensus(state, scan, at, first, is_fleet_swap)
    update_consensus(state, scan, at + move_length(moves, template) - last, last, is_fleet_swap)
