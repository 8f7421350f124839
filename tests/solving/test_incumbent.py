import base64
import zlib
from fractions import Fraction

import pytest

from rcsp_sat import read
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.solving.incumbent import Incumbent
from tests.support import CASES, all_solutions

INSTANCE = read(CASES[0])
VIOLATIONS, G1 = OBJECTIVES["violations"], OBJECTIVES["g1"]
BEST, *_, WORST = sorted(all_solutions(INSTANCE), key=VIOLATIONS.count)


def test_a_solution_below_a_claimed_bound_discredits_its_engine():
    incumbent = Incumbent(INSTANCE, (VIOLATIONS,))
    incumbent.offer(WORST.assignment, "search")
    incumbent.claim(VIOLATIONS, {}, VIOLATIONS.count(WORST), "external")
    assert incumbent.is_settled(VIOLATIONS, {})
    incumbent.offer(BEST.assignment, "search")
    assert incumbent.levels(incumbent.entries[0])[0].proved_by != "external"
    assert "false bound" in incumbent.notices[0]


def test_a_bound_under_caps_holds_only_under_caps_as_tight():
    incumbent = Incumbent(INSTANCE, (G1, VIOLATIONS))
    incumbent.claim(VIOLATIONS, {G1: 1}, 50, "rc2")
    bounds = [incumbent.bound(VIOLATIONS, caps)[1] == "rc2" for caps in ({G1: 0}, {G1: 2}, {})]
    assert bounds == [True, False, False]


def test_an_invalid_offer_is_refused():
    with pytest.raises(SequenceError):
        Incumbent(INSTANCE, (VIOLATIONS,)).offer(BEST.assignment * 0, "search")


def test_a_gap_settles_an_objective_but_not_a_tie():
    worst = VIOLATIONS.count(WORST)
    keepers = [
        Incumbent(INSTANCE, *it, gap=Fraction(1, worst))
        for it in ([(VIOLATIONS,)], [(G1,), (VIOLATIONS,)])
    ]
    for incumbent in keepers:
        incumbent.offer(WORST.assignment, "search")
        incumbent.claim(VIOLATIONS, {}, worst - 2, "external")
        assert not incumbent.is_settled(VIOLATIONS, {})
        incumbent.claim(VIOLATIONS, {}, worst - 1, "external")
    assert [it.is_settled(VIOLATIONS, {}) for it in keepers] == [True, False]


def test_the_fewest_violations_are_kept_for_sharing_whatever_the_objective():
    changes = OBJECTIVES["changes"]
    steadiest = min(
        all_solutions(INSTANCE), key=lambda it: (changes.count(it), -VIOLATIONS.count(it))
    )
    incumbent = Incumbent(INSTANCE, (changes,))
    kept = [incumbent.offer(it.assignment, "search") for it in (steadiest, BEST, BEST)]
    assert kept == [True, True, False]
    assert (incumbent.entries[0].solution.assignment == steadiest.assignment).all()
    assert (incumbent.least_violating.assignment == BEST.assignment).all()


def test_a_certificate_is_checked_before_it_proves_an_optimum():
    """The forged part meets the value, so no solution in hand refutes it."""
    part = {
        "measure": "violations",
        "plans": list(INSTANCE.plans),
        "options": [option.name for option in INSTANCE.options],
        "scale": "1",
        "multipliers": [[0] * len(INSTANCE.types)] * len(INSTANCE.plans),
        "states": base64.b64encode(zlib.compress(bytes(24))).decode(),
    }
    worst = VIOLATIONS.count(WORST)
    for certified, claimed in ((worst, 0), (worst - 1, worst)):
        incumbent = Incumbent(INSTANCE, (VIOLATIONS,))
        incumbent.offer(WORST.assignment, "search")
        incumbent.certify(VIOLATIONS, [part | {"total": certified}])
        assert bool(incumbent.notices) == (certified == worst)
        incumbent.claim(VIOLATIONS, {}, claimed, "rc2")  # it may have started from the certificate
        assert not incumbent.is_settled(VIOLATIONS, {})
        assert "false certificate" in incumbent.notices[0]
