import json
import threading
from dataclasses import replace
from fractions import Fraction

import pytest

import rcsp_sat
from rcsp_sat import InputError, Instance, Option, Pin, PreviousCar, VehicleType
from rcsp_sat.report.view.explanation import ExplanationView
from rcsp_sat.solving.what_if import WhatIfStrategy
from tests.brute_force.definitions import Rules, Shift
from tests.brute_force.problems import ENUMERATED, drawn_shift, some_conditions
from tests.support import ROOT, random_solution

EARLY = ROOT / "instances/early-shift-orders.xlsx"
PLAN = ROOT / "instances/early-shift-plan.csv"


def changed(instance, **parts):
    shift = Shift(instance)
    vars(shift).update(parts)
    return shift


def every_variant(it):
    """By the interface's table, apart from the package: the kind, a name, and the shift."""
    for option in it.options:
        eased = Option(option.name, option.p, option.q - 1)
        eased = eased if eased.q > eased.p else Option(option.name, 1, 1)
        options = [eased if other is option else other for other in it.options]
        yield "ratio", option.name, changed(it, options=options)
    for at, plan in enumerate(it.plans if len(it.plans) > 1 else ()):
        types = [
            replace(kind, demand=kind.demand[:at] + kind.demand[at + 1 :])
            if kind.is_fleet
            else kind
            for kind in it.types
        ]
        yield "plan", plan, changed(it, plans=it.plans[:at] + it.plans[at + 1 :], types=types)

    def with_type(old, **parts):
        return [replace(kind, **parts) if kind is old else kind for kind in it.types]

    for kind in it.types:
        if not kind.is_fleet and kind.demand and it.cars > 1:
            types = with_type(kind, demand=kind.demand - 1)
            if all(pin.cycle < it.cars for pin in it.pins):
                yield "cars", kind.name, changed(it, types=types, cars=it.cars - 1)
        if kind.cycles:
            yield "condition", "range", changed(it, types=with_type(kind, cycles=None))
    for part in ("pins", "quotas"):
        for one in set(getattr(it, part)):
            others = [other for other in getattr(it, part) if other != one]
            yield "condition", part[:-1], changed(it, **{part: others})
    if it.paint and it.paint.batch_limit:
        yield "condition", "batch", changed(it, paint=replace(it.paint, batch_limit=None))
    if it.max_drift is not None:
        yield "condition", "drift", changed(it, max_drift=None)


def least(shift, name):
    def value(row):
        return row.cost if name == "cost" else len(row.violated)

    valid = filter(all, Rules(shift).fillings_by_plan())
    return min((sum(min(map(value, rows)) for rows in it) for it in valid), default=None)


def assert_as_enumerated(api, instance):
    explanation = api.explain(instance)
    name = explanation.best.objective
    best = Fraction(least(Shift(instance), name))
    assert (Fraction(str(explanation.value)), explanation.best.status) == (best, "optimal")
    enumerated = ((kind, it, least(shift, name)) for kind, it, shift in every_variant(instance))
    expected = sorted((*it[:2], Fraction(it[2])) for it in enumerated if it[2] is not None)
    found = [
        (
            it.kind,
            it.name.split()[1] if it.kind == "condition" else it.name,
            Fraction(str(it.value)),
        )
        for it in explanation.what_if
    ]
    assert sorted(found) == expected
    assert [it[2] for it in found] == sorted(it[2] for it in found)
    for row, (_, _, value) in zip(explanation.what_if, found, strict=True):
        assert (row.status, row.lower_bound) == ("optimal", row.value)
        assert (Fraction(str(row.gain)), row.is_proved) == (max(0, best - value), value < best)
    view = ExplanationView(explanation)
    assert bool(view.causes) == bool(best)
    assert len(view.remedies) == sum(it[2] < best for it in expected)
    for cause in explanation.causes:
        assert 0 < cause.lower_bound <= explanation.value


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [it for it in ENUMERATED if it.shift.cars <= 7], ids=lambda it: it.name
)
def test_every_value_of_a_case_is_that_of_brute_force(api, case):
    assert_as_enumerated(api, case.instance)


@pytest.mark.parametrize("seed", range(24))
def test_every_value_under_mixed_conditions_is_that_of_brute_force(api, seed):
    conditions = [it for it in some_conditions(seed) if it != "published"]
    assert_as_enumerated(api, drawn_shift(seed, conditions, cars=5)[0].instance())


def test_causes_are_in_a_planners_words(api):
    types = [VehicleType("open", ["sunroof"], 88), VehicleType("closed", [], 194)]
    explanation = api.explain(Instance([Option("sunroof", 1, 4)], ["day"], types), time_limit=0)
    (cause,) = ExplanationView(explanation).causes
    assert cause.startswith("88 cars need sunroof; at 1 in 4 the line has room for 71: at least ")


def test_cars_that_cannot_move_are_a_cause(api):
    types = [VehicleType("open", ["sunroof"], 1), VehicleType("closed", [], 5)]
    line = {"previous": [PreviousCar(["sunroof"])], "pins": [Pin(1, "open")]}
    explanation = api.explain(Instance([Option("sunroof", 1, 2)], ["day"], types, **line))
    assert [(it.reason, it.options, it.lower_bound) for it in explanation.causes] == [
        ("fixed", ("sunroof",), 1)
    ]
    gains = {it.name: it.gain for it in explanation.what_if}
    assert gains == {"sunroof": 1, "the pin of 'open' at cycle 1": 1, "closed": 0}
    assert "left out 1 type" in explanation.notices[0]


@pytest.mark.slow
def test_a_change_with_no_effect_gains_nothing_over_a_poor_plan(compiled):
    tight = rcsp_sat.generate(cars=90, plans=4, load=0.97, seed=3)
    idle = [Option(f"idle {number}", 1, 5) for number in range(4)]
    instance = replace(tight, options=(*tight.options, *idle))
    given = random_solution(instance).names()
    explanation = rcsp_sat.explain(instance, given, time_limit=4)
    assert explanation.present.sequences == given
    assert explanation.lower_bound <= explanation.value < explanation.present.value
    assert "solving again helps" in ExplanationView(explanation).improvement
    rows = {(it.kind, it.name): it for it in explanation.what_if}
    assert {rows["ratio", it.name].gain for it in idle} == {0}
    assert explanation.what_if[0].gain > explanation.noise
    for kind, name, shift in every_variant(instance):
        rules, row = Rules(shift), rows[kind, name]
        assert rules.is_valid(row.result.sequences)
        assert rules.score(row.result.sequences)["violations"] == row.value >= row.lower_bound
        assert row.is_proved or not 0 < row.gain <= explanation.noise


@pytest.mark.slow
def test_the_car_that_goes_is_neither_built_nor_named(compiled):
    instance = rcsp_sat.read(EARLY)
    plan = rcsp_sat.replan(instance, PLAN, built=4, pins={9: "4500108"}, time_limit=0.5)
    explanation = rcsp_sat.explain(instance, plan, time_limit=5)
    assert explanation.present.moves == plan.moves
    assert any("not built may move" in it for it in explanation.notices)
    for row in explanation.what_if:
        assert row.result.orders[:4] == plan.orders[:4]
        assert (row.order is not None) == (row.kind == "cars")
        assert row.order not in ("4500108", *filter(None, plan.orders[:4]))
        assert row.order is None or row.order not in row.result.orders


def test_a_stop_keeps_what_is_known(compiled):
    stop, instance = threading.Event(), rcsp_sat.generate(cars=90, plans=4, load=0.97, seed=3)
    explanation = rcsp_sat.explain(instance, stop=stop, on_progress=lambda _: stop.set())
    assert explanation.stop_reason == "stopped"
    assert rcsp_sat.check(instance, explanation.best).ok


def test_only_totals_are_explained(api):
    with pytest.raises(InputError, match="violations, cost or excess, not g1"):
        api.explain(api.read(EARLY), objective="g1")


def test_the_command_prints_saves_and_escapes(api, cli, tmp_path):
    name = "<b>[red]roof"
    types = [VehicleType("open", [name], 3), VehicleType("closed", [], 2)]
    rcsp_sat.write(Instance([Option(name, 1, 3)], ["day"], types), tmp_path / "day.json")
    done = cli("explain", "day.json", "-o", "why.json", "-o", "why.html")
    assert f"3 cars need {name}; at 1 in 3 the line has room for 2" in done.stdout
    assert f"Ease {name} from 1 in 3 to 1 in 2" in done.stdout
    page = (tmp_path / "why.html").read_text()
    assert "Ease &lt;b&gt;[red]roof from" in page
    assert name not in page
    saved = json.loads((tmp_path / "why.json").read_text())
    assert (saved["value"], saved["lower_bound"]) == (1, 1)
    row = {"kind": "ratio", "name": name, "ratio": [1, 2], "value": 0, "status": "optimal"}
    assert row.items() <= saved["what_if"][0].items()
    assert cli("check", "day.json", "why.json").returncode == 0
    assert json.loads(cli("explain", "day.json", "why.json", "--json").stdout)["present_value"] == 1
    assert cli("explain", "day.json", "why.json", "-o", "why.json").returncode == 2
    assert "an explanation is saved as" in cli("explain", "day.json", "-o", "why.xlsx").stderr


def test_a_gain_within_the_noise_is_shown_only_if_it_is_proved(api, monkeypatch):
    rows = WhatIfStrategy.rows

    def with_noise(strategy, best):
        strategy.noise = 2
        return rows(strategy, replace(best, levels=(replace(best.levels[0], bound=bound),)))

    monkeypatch.setattr(WhatIfStrategy, "rows", with_noise)
    instance = api.read(ROOT / "instances/early-shift.json")
    for bound, shown in ((0, {1: 3}), (3, {1: 3, 2: 2})):  # noqa: B007
        found = api.explain(instance, PLAN).what_if
        assert {it.value: it.gain for it in found if it.gain} == shown
        assert {it.value for it in found} >= {1, 2, 3}
