"""What the charts draw, read back from their paths."""

import re
from collections import Counter

import numpy as np
import pytest

from rcsp_sat import generate
from rcsp_sat.report.html.drift import drift_chart
from rcsp_sat.report.html.lanes import lane_chart
from rcsp_sat.report.html.sequence_chart import sequence_chart
from rcsp_sat.report.view.line_list import SequenceView
from tests.report.samples import edge_case_solution
from tests.support import random_solution

SOLUTIONS = [*map(edge_case_solution, range(40))]
LARGE = pytest.param(
    random_solution(generate(plans=30, cars=410, options=27)), marks=pytest.mark.slow
)


def plans_differ(solution):
    return len(solution.instance.plans) > 1 and solution.fleet_slots.any()


def drawn(chart, *kinds):
    """How often each (row, position) is drawn by the paths of these classes."""
    cells = []
    for band in chart.bands:
        for block in band.blocks:
            data = "".join(data for kind, data in block.paths if kind in kinds)
            for start, row, stop in re.findall(r"M(\d+) (\d+)(?:H(\d+))?", data):
                columns = range(int(start), int(stop or int(start) + 1))
                cells += [(band.rows[int(row)], block.positions[at]) for at in columns]
    return dict(Counter(cells))


def once(cells):
    return dict.fromkeys(map(tuple, cells), 1)


@pytest.mark.parametrize("solution", [*SOLUTIONS, LARGE])
def test_each_plans_lanes_show_its_cars_and_its_overloads(solution):
    instance, chart = solution.instance, lane_chart(SequenceView(solution))
    before = instance.line.cars_before
    for plan, kinds in enumerate(solution.assignment):
        view = f"view{plan + 1} " if plans_differ(solution) else ""
        cars = [*before, *(instance.types[kind] for kind in kinds)]
        assert drawn(chart, "car", f"{view}car") == once(
            (row, at)
            for row, option in enumerate(instance.options)
            for at, car in enumerate(cars, -len(before))
            if option.name in car.options
        )
        ends = np.argwhere(solution.overloads[plan]).tolist()
        assert drawn(chart, f"{view}end") == once(ends)
        assert drawn(chart, f"{view}crowded") == once(
            (row, at)
            for row, end in ends
            for at in range(max(end + 1 - instance.options[row].q, -len(before)), end + 1)
        )


@pytest.mark.parametrize("solution", [*filter(plans_differ, SOLUTIONS), LARGE])
def test_all_plans_together_show_what_any_of_them_does(solution):
    chart, plans = lane_chart(SequenceView(solution)), range(1, len(solution.instance.plans) + 1)
    for together, alone in (("maybe", "car"), ("end", "end")):
        in_any = drawn(chart, *(f"view{plan} {alone}" for plan in plans))
        assert drawn(chart, f"view0 {together}") == once(in_any)
    crowded = drawn(chart, *(f"view{plan} crowded" for plan in plans))
    assert drawn(chart, "view0 crowded") == once(it for it in crowded if crowded[it] == len(plans))
    assert drawn(chart, "view0 partly") == once(it for it in crowded if crowded[it] < len(plans))
    inside = solution.overloads[..., : solution.instance.cars].any(axis=1)
    assert drawn(sequence_chart(SequenceView(solution)), "flag") == once(
        np.argwhere(inside).tolist()
    )


@pytest.mark.parametrize("solution", [*SOLUTIONS, LARGE])
def test_each_option_is_drawn_against_its_even_share(solution):
    instance, chart = solution.instance, drift_chart(solution)
    said = [0]
    for at, panel in enumerate(chart.panels):
        ahead = [
            count - cycle * counts[-1] / instance.cars
            for counts in instance.needs[solution.assignment, at].cumsum(axis=1)
            for cycle, count in enumerate(counts, 1)
        ]
        heights = [-float(it) for it in panel.path[1:-1].split()[1::2]]
        assert (min(heights), max(heights)) == pytest.approx((min(ahead), max(ahead)), abs=0.051)
        assert max(map(abs, heights)) <= chart.reach
        said += map(int, re.findall(r"^(\d+) car", panel.remark))
    assert max(said) == solution.drift
