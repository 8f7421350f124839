import io
import json
import re
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from rich.cells import cell_len

from rcsp_sat.model.entities import ColumnRole, CostRule, Option, Reading, VehicleType
from rcsp_sat.model.generator import generate
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import Front
from rcsp_sat.report.terminal.results import print_front, print_loads, print_metrics, print_result
from rcsp_sat.report.view.loads import load_text, station_loads
from rcsp_sat.report.view.result import ResultView
from rcsp_sat.report.view.wording import percent
from rcsp_sat.text import printable
from tests.report import samples
from tests.report.samples import OVERLOADED, ROBUST, SHIFT, level, random_result, result_of
from tests.support import all_solutions, random_instance


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(view, thing):
        view(thing)
        return capsys.readouterr().out

    return run


def words(text):
    return " ".join(text.split())


def test_result_shows_sequences_metrics_and_critical_places(printed):
    text = words(printed(print_result, result_of(OVERLOADED, level("violations", 1, "rc2"))))
    for expected in (
        "1: sedan van sedan! van [fleet] [fleet]!",
        "cycle quiet busy 5 forestry ambulance 6 ambulance ambulance",
        "g3 Cycles with an overload 2 of 6 33.3%",
        "g4 Windows overloaded, all plans 3 of 18 16.7%",
        "Not strongly robust: 3 overloaded windows, across all plans.",
        "Critical plan busy (2 overloaded windows)",
        "Critical option sunroof (2 overloaded windows)",
        "Critical cycle 3 (2 overloaded windows)",
        "Status feasible",
        "violations = 3 Lower bound 1, on the word of the RC2",
    ):
        assert expected in text


def test_robust_result_has_no_critical_place(printed):
    text = words(printed(print_result, result_of(ROBUST)))
    assert "Strongly robust: no station is overloaded in any plan. Status optimal" in text
    assert "Critical" not in text + printed(print_metrics, ROBUST)


def test_greedy_answer_is_labelled(printed):
    assert "not optimised" in words(printed(print_result, result_of(OVERLOADED, engine="greedy")))


def test_order_with_an_open_level_is_not_called_optimal(printed):
    result = result_of(OVERLOADED, level("g2", 2, "certificate"), level("excess", 1, "milp"))
    text = words(printed(print_result, result))
    assert "optimal" not in text
    assert "g2 = 1 (2/2) Lower bound 1 (2/2), proved by a checkable certificate Then" in text
    assert "excess = 3 Lower bound 1, on the word of the HiGHS MILP solver, if earlier" in text


def test_decimal_cost_keeps_every_digit(printed):
    instance = replace(SHIFT, costs=[CostRule("0.100000000000000000001")])
    result = result_of(MultiSequence(instance, OVERLOADED.assignment), level("cost"))
    assert "cost = 0.300000000000000000003" in printed(print_result, result)


@pytest.mark.parametrize(("cars", "plans"), [(135, 10), (1350, 10), (135, 100)])
def test_every_sequence_can_be_read_back_at_80_columns(printed, cars, plans):
    result = random_result(generate(cars=cars, plans=plans))
    text = printed(print_result, result)
    assert max(map(cell_len, (text + printed(print_loads, result.instance)).splitlines())) <= 80

    rows = [line.replace("!", "").split() for line in text.splitlines() if line.startswith("  ")]
    common = [name for row in rows if row[0].endswith(":") for name in row[1:]]
    sequences = {plan: list(common) for plan in result.instance.plans}
    for title, *cells in rows:
        if title == "cycle":
            cycles = cells
        elif title in sequences:
            for cycle, name in zip(cycles, cells, strict=True):
                sequences[title][int(cycle) - 1] = name
    assert sequences == result.sequences


def test_edge_case_instances_get_the_right_verdict(printed):
    for seed in range(30):
        result = random_result(random_instance(seed))
        text = printed(print_result, result)
        assert ("Not strongly robust" in text) == (result.value > 0)


def test_names_stay_plain_text(printed):
    result = samples.odd_result()
    for text in printed(print_result, result), printed(print_loads, result.instance):
        assert "\x1b" not in text
        assert all(printable(name) in text for name in samples.ODD_NAMES)


def test_an_order_lists_text_stays_plain(printed):
    result = samples.odd_order_result()
    loads, listed = printed(print_loads, result.instance), printed(print_metrics, result.solution)
    sequence = printed(print_result, result)
    assert not re.search("[\x1b\u202e]", loads + listed + sequence)
    for place in ("at", "header", "role", "doubt"):
        assert all(f"{place} {printable(it)}" in words(loads) for it in samples.ODD_NAMES)
    for text in listed, sequence:
        assert all(printable(order) in words(text) for order in result.instance.order_types)


@pytest.mark.parametrize("solution", [ROBUST, OVERLOADED])
def test_warnings_reach_every_verdict(printed, solution):
    for shown, is_doubted in ((solution, False), (samples.doubted(solution), True)):
        result = result_of(shown)
        for view, thing, is_good_news in (
            (print_result, result, solution is ROBUST),
            (print_metrics, shown, solution is ROBUST),
            (print_front, Front(("g1", "g3"), (result,), True), True),
            (print_loads, shown.instance, True),
        ):
            text = words(printed(view, thing))
            assert ("Warning: the ratios may be reversed." in text) == is_doubted
            assert ("but check the input" in text) == (is_doubted and is_good_news)


def test_loads_begin_with_how_the_file_was_read(printed):
    columns = ColumnRole("column A", "Order", "order number"), ColumnRole("column B", "", "notes")
    text = words(printed(print_loads, replace(SHIFT, reading=Reading("an order list", columns))))
    assert "Read as an order list column A Order order number column B notes Station load" in text
    text = words(printed(print_loads, replace(SHIFT, reading=Reading("CSPLib text"))))
    assert "Read as CSPLib text Station load" in text
    assert "Read as" not in printed(print_loads, SHIFT)


def test_a_checked_plan_lists_its_overloads(printed):
    assert (
        "1 to 3 sunroof: 2 cars in 3 (limit 1), in all plans; 2 overloads; orders S1, S2 "
        "5 to 6 siren: 2 cars in 2 (limit 1), in busy Metrics"
    ) in words(printed(print_metrics, samples.with_orders(OVERLOADED)))
    assert "Overloads" not in printed(print_metrics, ROBUST)


def test_sequence_shows_order_numbers_in_place_of_types(printed):
    result = random_result(samples.order_list(300))
    text = printed(print_result, result)
    assert re.findall(r"WO\d+", text) == result.orders
    assert "+long option" not in text


def test_ascii_terminal_gets_escapes(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    print_result(samples.odd_result())
    print_loads(samples.odd_result().instance)
    assert rb"Furg\xf3n" in stream.buffer.getvalue()


def test_closed_pipe_is_left_to_the_caller(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    monkeypatch.setattr(sys, "stdout", Closed())
    with pytest.raises(BrokenPipeError):
        print_result(result_of(ROBUST))


@pytest.mark.parametrize(("complete", "claim"), [(True, "Proved"), (False, "Not proved")])
def test_front_says_whether_it_is_complete(printed, complete, claim):
    text = words(printed(print_front, Front(("g1", "g3"), (result_of(OVERLOADED),), complete)))
    assert "point g1 g3 violations 1 2 of 2 plans 2 of 6 cycles 3 overloads" in text
    assert f"{claim} complete" in text


def test_loads_flag_an_impossible_station(printed):
    types = [VehicleType("a", ["siren"], [3, 4]), VehicleType("b", [], [3, 2])]
    text = words(printed(print_loads, Instance([Option("siren", 1, 2)], ["low", "high"], types)))
    assert "siren 1/2 3 3-4 100% !133%" in text
    assert "siren has room for 3 cars, but gets 4 in high" in text
    assert "Every station has room" in printed(print_loads, SHIFT)


@pytest.mark.parametrize("seed", range(20))
def test_impossible_stations_are_those_that_enumeration_finds(seed):
    instance = random_instance(seed, cars=5)
    stations = json.loads(json.dumps(station_loads(instance), allow_nan=False))
    overloaded = [solution.overloads.any(axis=2) for solution in all_solutions(instance)]
    for option, station in enumerate(stations):
        assert station["impossible_plans"] == [
            plan
            for at, plan in enumerate(instance.plans)
            if all(it[at, option] for it in overloaded)
        ]


def test_rounding_never_hides_an_overload():
    assert [load_text(cars, 1000) for cars in (999, 1000, 1001)] == ["99%", "100%", "101%"]
    tiny = Fraction(1, 10**6)
    assert [percent(tiny), percent(1 - tiny)] == ["<0.01%", ">99.99%"]


def test_many_fleets_get_distinct_codes():
    view = ResultView(random_result(generate(cars=400, fleets=60)))
    assert len(set(view.sequence.fleet_codes.values())) == 60
