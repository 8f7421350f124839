"""What a run says when its time ends before the search has loaded."""

import time

import pytest

from rcsp_sat import read
from rcsp_sat.engines.search import SearchEngine
from tests.support import ROOT

SHIFT = read(ROOT / "instances/early-shift.json")
pytestmark = pytest.mark.slow


@pytest.fixture
def searches(monkeypatch):
    """The objectives of the searches that were started. None of them ever loads."""
    started = []

    def load(engine, task, link):
        started.append(task.objective.name)
        while not link.stopped():
            time.sleep(0.01)

    monkeypatch.setattr(SearchEngine, "run", load)
    return started


def test_a_proved_answer_is_not_called_far_from_the_best(api, searches, monkeypatch):
    monkeypatch.setattr("rcsp_sat.solving.schedule._TINY", 0)  # RC2 leaves the ties alone
    result = api.solve(SHIFT, engine="rc2", threads=2)
    assert "changes" in searches
    assert (result.status, result.notices) == ("optimal", ())


def test_an_open_answer_is(api, searches):
    result = api.solve(api.generate(load=0.95, seed=1), engine="search", time_limit=0.5)
    (notice,) = result.notices
    assert "may be far from the best: the time ran out before it had loaded" in notice
