import random

import numpy as np
import pytest

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.runtime.native.arguments import RUN
from rcsp_sat.runtime.native.kernel import Kernel
from rcsp_sat.search.anneal import moves
from rcsp_sat.search.anneal.chain import chain_for
from rcsp_sat.search.anneal.cooling import Acceptance
from rcsp_sat.search.anneal.energy import design_energy
from rcsp_sat.search.anneal.scan_state import AT, PASSED, TEMPLATE
from rcsp_sat.search.anneal.sequence_state import HISTORY, free_cells, needs_by_type
from tests.support import on_random_line, random_instance, random_solution

scan_run = Kernel("search.anneal.kernels.scan.scan_run")


def warm_chain(seed, plans, objective):
    instance = random_instance(seed, random.Random(seed).choice([30, 100]), plans, 4, HISTORY)
    instance = on_random_line(instance, seed) if seed % 2 else instance
    start = random_solution(instance, seed)
    energy = design_energy(start, objective, {}, np.inf, np.zeros(instance.shape[:2], bool))
    chain = chain_for(start, energy, np.inf, np.random.default_rng(seed))
    chain.run(20_000, 1.0, 1.0, -1)
    return instance, chain


def moved(line, template, at):
    length, first, last = template[[moves.LENGTH, moves.FIRST, moves.LAST]]
    one, middle, other = np.split(line[at : at + length], [first, length - last])
    one = one[:: 1 - 2 * template[moves.FLIP_FIRST]]
    other = other[:: 1 - 2 * template[moves.FLIP_LAST]]
    return np.concatenate([line[:at], other, middle, one, line[at + length :]])


@pytest.mark.parametrize("seed", range(8))
def test_with_one_plan_a_cold_scan_passes_just_the_moves_that_do_no_harm(seed):
    objective = OBJECTIVES["violations" if seed % 4 else "excess"]
    instance, chain = warm_chain(seed, 1, objective)
    state, scan, is_free = chain._state, chain._scan, free_cells(instance)
    line = needs_by_type(instance)[state.types[state.order[1:-1] >> 1, 0]]

    def count(line):
        held = (np.convolve(it, [1] * q, "valid") for it, q in zip(line.T, instance.q, strict=True))
        beyond = np.concatenate([it - p for it, p in zip(held, instance.p, strict=True)])
        return np.clip(beyond, 0, HISTORY if objective.measure == "excess" else 1).sum()

    verdicts, before = set(), count(line)
    for _ in range(40):
        scan.cursor[[TEMPLATE, AT]] = random.Random(_).randrange(moves.DRAWN) * moves.ROW, len(line)
        scan_run(chain._state, scan, Acceptance(0, 0, 1, 1, 0, 0), chain._templates, chain._seed)
        template = chain._templates[scan.cursor[TEMPLATE] :][: moves.ROW]
        fitting = range(scan.first, min(scan.first + RUN, len(line) - template[moves.LENGTH] + 1))
        cells, stays = np.arange(len(line)), template[moves.FIRST] == template[moves.LAST]
        displaced = np.ones(template[moves.LENGTH], bool)
        displaced[template[moves.FIRST] : -template[moves.LAST]] = not stays
        starts = [at for at in fitting if is_free[cells[at:][: len(displaced)][displaced]].all()]
        passed = [scan.first + nth for nth in range(RUN) if scan.cursor[PASSED] >> nth & 1]
        harmless = [at for at in starts if count(moved(line, template, at)) <= before]
        assert passed == (harmless if len(starts) > 6 else starts)
        verdicts |= {at in passed for at in starts}
    assert verdicts == {False, True}


@pytest.mark.parametrize("seed", range(6))
def test_the_consensus_follows_the_majority_of_the_plans(seed):
    instance, chain = warm_chain(seed, 5, OBJECTIVES["violations"])
    options = sorted(np.flatnonzero(instance.can_overload.any(axis=0)), key=instance.q.__getitem__)
    needs = instance.needs[MultiSequence(instance, chain.current()).assignment][:, :, options]
    shift = chain._scan.consensus[:, HISTORY + 1 + instance.line.lead :][:, : instance.cars]
    assert (shift == (needs.mean(axis=0) > 0.5).T).all()
