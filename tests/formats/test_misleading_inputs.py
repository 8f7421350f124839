"""Files that invite a wrong reading. `tests/inputs/README.md` describes them."""

import json
from dataclasses import replace

import openpyxl
import pytest

from rcsp_sat import VehicleType, check, decode, read, solve, write
from tests.formats.samples import INPUTS, read_with, refusal_of, without_names
from tests.support import ROOT, run_cli

SHEETS, RESEARCH = INPUTS / "sheets", INPUTS / "research"
BASE = read(ROOT / "instances/early-shift.csv")
NORMAL = replace(
    BASE,
    plans=("normal",),
    types=[
        VehicleType(it.name, it.options, int(cars))
        for it, cars in zip(BASE.types, BASE.demand[1], strict=True)
    ],
)
CLASSIC = read(RESEARCH / "base.txt")

AS_BASE = """filtered.xlsx lo_formulas.ods lo_formulas.xls opt_SN.csv opt_tickcross.csv
ratio_colon_bare.csv ratio_de.csv ratio_row.csv ratio_sheet2.xlsx transposed.csv
type_category.csv""".split()  # noqa: SIM905
RENAMED = {"opt_SN_noratio.csv": BASE, "plans_kw.csv": BASE, "date_one.csv": NORMAL}
CARRIED = {
    "orders.csv": ["Model", "Colour"],
    "orders_model_qty.csv": ["Model", "Colour"],
    "orders_vin_seq.csv": ["Seq"],
    "orders_week.csv": ["Week"],
}
REFUSED = {
    "cap_row_fleet.csv": "cell A11: 'Takt (s)' has no option marks",
    "date_mixed01.csv": "--column 'rev 3/12=plan'",
    "one_total_hours.csv": "--column Total=plan --column Hours=ignore",
    "orders_noratio.csv": "--ratio sunroof=P/Q --ratio 'tow bar=P/Q' --ratio battery=P/Q",
    "plans_ref_typo.csv": "21 cars in 'reference'",
}
WARNED = {
    SHEETS / "reversed.csv": "never binds, and may be reversed",
    SHEETS / "opt_fill.xlsx": "no car has any option",
    SHEETS / "pct_header.csv": "shares in percent",
    RESEARCH / "swapped-ratio.txt": "never binds, and may be reversed",
}


def test_every_sheet_has_a_test():
    tested = {*AS_BASE, *RENAMED, *CARRIED, *REFUSED, *(it.name for it in WARNED)}
    assert {path.name for path in SHEETS.iterdir()} <= tested


@pytest.mark.parametrize("name", AS_BASE)
def test_other_spellings_of_one_shift(name):
    instance = read(SHEETS / name)
    assert (replace(instance, name=BASE.name), instance.warnings) == (BASE, ())


@pytest.mark.parametrize("name", RENAMED)
def test_dates_name_plans_and_no_option_is_dropped(name):
    assert without_names(read(SHEETS / name)) == without_names(RENAMED[name])


@pytest.mark.parametrize("name", CARRIED)
def test_order_lists_have_a_car_a_row(name):
    instance = read(SHEETS / name)
    numbers = [line.split(",")[0] for line in (SHEETS / name).read_text().splitlines()[1:]]
    assert without_names(instance) == without_names(NORMAL)
    assert (sorted(instance.order_types), list(instance.carried)) == (numbers, CARRIED[name])


@pytest.mark.parametrize("name", REFUSED)
def test_open_readings_are_refused(name):
    assert REFUSED[name] in refusal_of(SHEETS / name)


def test_the_flags_of_a_refusal_settle_it():
    total = read_with(SHEETS / "one_total_hours.csv", REFUSED["one_total_hours.csv"])
    ratios = "--ratio sunroof=1/3 --ratio 'tow bar=2/5' --ratio battery=1/2 --ratio siren=1/4"
    assert without_names(total) == without_names(read_with(SHEETS / "orders_noratio.csv", ratios))
    assert without_names(total) == without_names(NORMAL)
    dated = read_with(SHEETS / "date_mixed01.csv", REFUSED["date_mixed01.csv"])
    assert (len(dated.options), len(dated.plans)) == (1, 2)


def test_a_hidden_row_gets_a_notice():
    assert read(SHEETS / "filtered.xlsx").notices == (
        "what is hidden or filtered out is read like the rest: row 3",
    )


@pytest.mark.slow
@pytest.mark.parametrize("path", WARNED, ids=lambda path: path.name)
def test_a_warning_reaches_the_verdict_the_report_and_the_workbook(path, tmp_path, compiled):
    outputs = "-o plan.html -o plan.xlsx -o plan.json --iterations 1000".split()  # noqa: SIM905
    done = run_cli("solve", path, *outputs, cwd=tmp_path)
    metrics = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Metrics"].values
    texts = [
        " ".join(done.stdout.split()),
        (tmp_path / "plan.html").read_text(encoding="utf-8").partition('id="verdict"')[2],
        " ".join(str(row[0]) for row in metrics),
        " ".join(json.loads((tmp_path / "plan.json").read_text())["warnings"]),
    ]
    assert [WARNED[path] in text for text in texts] == [True] * 4
    assert "Strongly robust:" not in done.stdout


def test_marks_given_as_a_mapping():
    assert VehicleType("ambulance", {"sunroof": 0, "siren": 1}, 2).options == ("siren",)


@pytest.mark.parametrize(
    "name", ["carseq-dzn.dzn", "csplib-dzn.dzn", "essence.param", "cpmpy.json"]
)
def test_research_formats(name):
    assert without_names(read(RESEARCH / name)) == without_names(CLASSIC)


def test_opl_data_is_not_called_minizinc():
    message = refusal_of(RESEARCH / "opl.dat")
    assert "nTypes" in message
    assert "MiniZinc" not in message


def test_published_solutions(tmp_path):
    report = check(CLASSIC, RESEARCH / "plain-solution.txt")
    assert (report.ok, report.metrics.violations) == (True, 2)
    kinds = report.results[0].solution.assignment[0].tolist()
    rows = [" ".join(map(str, [at, *CLASSIC.needs[at].astype(int)])) for at in kinds]
    (tmp_path / "rows.txt").write_text("\n".join(rows))
    assert check(CLASSIC, tmp_path / "rows.txt").results[0].sequences == report.results[0].sequences
    (tmp_path / "boast.txt").write_text(f"1\n{' '.join(map(str, kinds))}")
    assert not check(CLASSIC, tmp_path / "boast.txt").ok


@pytest.mark.parametrize(
    ("log", "status"), [("timestamp.out", "optimal"), ("z3model.out", "feasible")]
)
def test_solver_logs(log, status):
    result = decode(CLASSIC, RESEARCH / "base.wcnf", RESEARCH / log)
    assert (result.value, result.status) == (2, status)


@pytest.mark.slow
def test_costs_beyond_a_float_are_not_called_optimal(tmp_path, compiled):
    instance = read(RESEARCH / "huge-costs.json")
    assert solve(instance).value == 300000000000000004
    write(solve(instance, engine="milp", tie_break=False), tmp_path / "milp.json")
    (result,) = check(instance, tmp_path / "milp.json").results
    assert result.status == "feasible" or result.value == 300000000000000004
