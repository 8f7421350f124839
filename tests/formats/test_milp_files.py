import gzip
import lzma
import math
import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import highspy
import numpy as np
import pytest

from rcsp_sat import export, read
from rcsp_sat.formats.exchange.milp_files import write_milp
from rcsp_sat.milp.model import SequencingModel, estimate_terms
from rcsp_sat.model.entities import CostRule, Option, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import OBJECTIVES, parse_objectives
from tests.support import (
    CASES,
    LINE_CASES,
    PAINT_CASES,
    ROOT,
    WITHOUT_MOVES,
    WITHOUT_PAINT,
    all_counts,
    answers,
    fractions,
    random_instance,
    random_solution,
)

FORMATS = ("lp", "mps")
# On models this small, plain branching is quicker than heuristics and cuts.
HIGHS_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{it}": False
        for it in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}


def loaded(instance, names, path):
    write_milp(instance, parse_objectives(names, instance), path, path.suffix[1:])
    highs = highspy.Highs()
    for option, value in HIGHS_OPTIONS.items():
        highs.setOptionValue(option, value)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def optimum(instance, names, path):
    """The metrics at HiGHS's optimum, worked out from the file's header alone."""
    highs = loaded(instance, names, path)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    value = Fraction(f"{highs.getInfo().objective_function_value:.3f}")
    text = path.read_text(encoding="utf-8")
    if scale := re.search(r"^. scale: (\S+)$", text, re.M):
        return (value * Fraction(scale[1]),)
    metrics = []
    for weight, scale in re.findall(r"^. level: \S+ weight (\d+) scale (\S+)$", text, re.M):
        count, value = divmod(value, int(weight))
        metrics.append(count * Fraction(scale))
    return tuple(metrics)


@pytest.mark.slow
@pytest.mark.parametrize("case", [*LINE_CASES, *PAINT_CASES], ids=lambda case: case.stem)
def test_the_files_hold_the_conditions_of_a_line(case, tmp_path):
    instance = read(case)
    for at, (name, value) in enumerate(answers(case)["optimum"].items()):
        assert optimum(instance, name, tmp_path / f"shift.{FORMATS[at % 2]}") == fractions([value])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_highs_reproduces_the_enumerated_optima(case, tmp_path):
    known = answers(case)
    wanted = {name: [value] for name, value in known["optimum"].items()} | known["lexicographic"]
    # To stay quick the cases take turns, so that each objective meets each format twice.
    turn = CASES.index(case)
    for at, (names, values) in enumerate(list(wanted.items())[turn % 2 :: 2], turn // 2):
        path = tmp_path / f"model.{FORMATS[at % 2]}"
        assert optimum(read(case), names, path) == fractions(values), names


@pytest.mark.parametrize("seed", range(24))
def test_orders_agree_with_brute_force(seed, tmp_path):
    instance = random_instance(seed, cars=4)
    order = np.random.default_rng(seed).permutation(list(WITHOUT_PAINT))[: 1 + seed % 3].tolist()
    objectives = parse_objectives(order, instance)
    best = zip(objectives, min(all_counts(instance, objectives)), strict=True)
    expected = tuple(count * objective.unit(instance) for objective, count in best)
    assert optimum(instance, order, tmp_path / f"model.{FORMATS[seed % 2]}") == expected


@pytest.mark.parametrize("seed", range(30))
def test_any_multi_sequence_satisfies_the_model_at_its_own_counts(seed):
    instance = random_instance(seed, cars=14)
    solution, model = random_solution(instance, seed), SequencingModel(instance, seed % 2)
    counts = {objective: model.count(objective) for objective in WITHOUT_MOVES.values()}
    values = model.matrix.values(solution)
    starts, columns, factors = model.matrix.compressed("row")
    sums = np.diff(np.concatenate([[0], np.cumsum(values[columns] * factors)])[starts])
    for rows in model.matrix.rows:
        slack = rows.select(rows.right_side) - sums[rows.span]
        assert (slack == 0 if rows.sense == "=" else slack >= 0).all(), rows.prefix
    for objective, count in counts.items():
        assert values[count.columns] @ count.weights == objective.count(solution) <= count.ceiling
    assert (model.decode(values) == solution.assignment).all()
    assert len(factors) <= estimate_terms(instance, counts, seed % 2)


@pytest.mark.slow
@pytest.mark.parametrize("format", FORMATS)
def test_an_industrial_instance_has_the_size_in_the_paper(format, tmp_path):
    [source] = (ROOT / "instances").rglob("industrial-85-1.json")
    model = loaded(read(source), "violations", tmp_path / f"model.{format}").getLp()
    whole = np.array([kind == highspy.HighsVarType.kInteger for kind in model.integrality_])
    assert np.array(model.col_upper_)[whole].tolist() == [1] * 22_540
    assert model.num_row_ == 37_560


@pytest.mark.parametrize("format", FORMATS)
def test_names_stay_in_the_comments(format, tmp_path):
    names = ["End\nMinimize", "Furgón \\ *", "ENDATA\r", "é" * 5_000]
    types = [VehicleType(name, [names[1]] * (at < 3), 1) for at, name in enumerate(names)]
    instance = Instance([Option(names[1], 1, 2)], [names[2]], types, name=names[0])
    path = tmp_path / f"model.{format}"
    assert optimum(instance, "violations", path) == (1,)
    text = path.read_text(encoding="utf-8")
    assert f"fingerprint: {instance.fingerprint}\n" in text
    assert "type 2: Furgón \\ *\n" in text
    assert max(map(len, path.read_bytes().splitlines())) < 255


@pytest.mark.parametrize(("extension", "library"), [("gz", gzip), ("xz", lzma)])
def test_compressed_files_repeat_byte_for_byte(extension, library, tmp_path):
    instance = read(CASES[0])
    paths = [tmp_path / name for name in ("plain.lp", f"a.lp.{extension}", f"b.lp.{extension}")]
    for path in paths:
        write_milp(instance, parse_objectives("g5,changes", instance), path, "lp")
    plain, first, second = (path.read_bytes() for path in paths)
    assert first == second
    assert library.decompress(first) == plain


def test_long_decimals_are_written_as_doubles_but_refused_in_an_order(tmp_path):
    rules = [CostRule("0.30000000000000004", cycles=(4, 4))]
    instance, path = replace(read(CASES[0]), costs=rules), tmp_path / "model.lp"
    assert any(math.isclose(it, 0.3) for it in loaded(instance, "cost", path).getLp().col_cost_)
    assert "+ 0.30000000000000004 z_" in path.read_text()
    with pytest.raises(InputError, match=r"2\^53"):
        loaded(instance, "cost,g1", path)


@pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("cost", ["0." + "3" * 24, "12345." + "6" * 30, "0.00000000" + "7" * 22])
def test_cbc_reads_costs_with_many_decimals(cost, format, tmp_path):
    instance = random_instance(20, cars=5)
    instance = replace(instance, costs=[CostRule(cost), CostRule("2.5", cycles=(5, 5))])
    path, objective = tmp_path / f"model.{format}", OBJECTIVES["cost"]
    export(instance, path)
    printed = subprocess.run(["cbc", path, "solve"], capture_output=True, text=True).stdout
    best = min(all_counts(instance, [objective]))[0] * objective.unit(instance)
    assert best > 0
    assert (found := re.search(r"Objective value: +(\S+)", printed)), printed
    assert float(found[1]) == pytest.approx(float(best), abs=1e-6)


def test_a_huge_model_is_refused_before_it_is_built(tmp_path):
    instance = random_instance(0, cars=20_000, plans=100, options=10)
    with pytest.raises(InputError, match="coefficients in the MILP"):
        loaded(instance, "violations", tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())
