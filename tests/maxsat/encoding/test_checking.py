"""The checks of an encoder's clauses, and what the manual says of the built-in ones."""

import itertools
import random
import re

import pytest
from pysat.solvers import Solver

import rcsp_sat
from rcsp_sat.maxsat.encoding.cardinality.seqcounter import SEQCOUNTER
from rcsp_sat.maxsat.encoding.checking.correctness import check_clauses
from rcsp_sat.maxsat.encoding.checking.profile import _clauses
from rcsp_sat.maxsat.encoding.checking.shape import Shape
from rcsp_sat.maxsat.encoding.registry import ENCODERS
from tests.support import ROOT


def by_enumeration(clauses, shape):
    """Whether they are sound, and whether complete."""
    verdicts = set()
    with Solver("minisat22", bootstrap_with=clauses) as solver:
        for bits in itertools.product((0, 1), repeat=shape.inputs):
            lifted = bits[shape.length :] or [0]
            sums = (sum(bits[at : at + shape.size]) for at in range(len(lifted)))
            is_valid = all(up or it <= shape.bound for up, it in zip(lifted, sums, strict=True))
            literals = [at if bit else -at for at, bit in enumerate(bits, 1)]
            verdicts.add((is_valid, solver.solve(literals)))
    return (False, True) not in verdicts, (True, False) not in verdicts


@pytest.mark.parametrize("with_examples", [True, False])
@pytest.mark.parametrize("name", sorted(ENCODERS))
def test_no_proof_and_no_counterexample_is_false(name, with_examples, monkeypatch):
    """On mutated clauses. Without examples, the SAT search alone must be right."""
    if not with_examples:
        monkeypatch.setattr(Shape, "examples", lambda _: ([], False))
    rng, seen = random.Random(name), set()
    shape = Shape(3, 1, 3) if name == "shared" else Shape(6, 2)
    for _ in range(25):
        clauses = _clauses(ENCODERS[name], shape)
        clause = rng.choice(clauses)
        match rng.randrange(4):
            case 0:
                clauses.remove(clause)
            case 1:
                clause[rng.randrange(len(clause))] *= -1
            case 2:
                clauses.append([rng.choice(rng.choice(clauses)) for _ in range(3)])
        found = check_clauses(clauses, shape)
        for finding, holds in zip(
            (found.sound, found.complete), by_enumeration(clauses, shape), strict=True
        ):
            assert str(finding) in ("proved" if holds else "no", *["tested"] * (not with_examples))
            seen.add(str(finding))
    assert {"proved", "no"} <= seen


def test_a_fault_that_no_sample_would_meet_is_found():
    shape = Shape(30, 8)
    clauses = _clauses(SEQCOUNTER, shape)
    assert str(check_clauses(clauses, shape).complete) == "proved"
    rare, gate = [-at for at in range(3, 27, 3)], 1000
    for extra in ([rare], [[*rare, gate], [-gate]]):
        fault = check_clauses([*clauses, *extra], shape).fault
        assert fault.endswith("forbids 8 true ones (at 3, 6, 9, 12, 15, 18, 21, 24)")


@pytest.mark.slow
def test_the_manual_states_the_size_and_propagation_of_each_built_in():
    manual = (ROOT / "docs/researchers/encodings.md").read_text("utf-8")
    stated = re.findall(r"^\| `([a-z-]+)` \| ([\d.]+) \| ([\d.]+) \| ([a-z -]+) \|$", manual, re.M)
    checks = rcsp_sat.check_encoders(sorted(ENCODERS), shapes="3/8")
    assert sorted(stated) == [
        (it.encoder, f"{it.variables:g}", f"{it.clauses:g}", it.propagation) for it in checks
    ]
    assert {(it.sound, it.complete) for it in checks} == {("proved", "proved")}


def test_the_command_names_a_wrong_encoder(cli, registry):
    plugin = f"--plugin={ROOT}/tests/inputs/plugins/too_tight.py"
    done = cli("encodings", "too-tight", "direct", "--shapes=2/5,2/7", plugin)
    rows = [it.split() for it in done.stdout.splitlines() if "too-tight" in it]
    assert (done.returncode, ["no" in row for row in rows]) == (1, [False, True])
    assert "'too-tight' is wrong: for at most 2 of 7 literals it forbids 2" in done.stderr
    assert cli("encodings", "direct", "--shapes=2/5", "--json").returncode == 0
    assert "0 < P < Q" in cli("encodings", "--shapes=5/2").stderr
    assert "unknown encoder 'pairs'" in cli("encodings", "pairs").stderr
