"""`stop=` and `stop_reason`. These runs have no time limit, so only the stop can end them."""

import csv
import json
import signal
import threading
from dataclasses import replace

import pytest

import rcsp_sat
from rcsp_sat import InputError, Paint, SolverError, check, generate, read
from rcsp_sat.search import filling
from tests.support import CASES, ROOT, random_solution

TIGHT = read(ROOT / "instances/industrial/industrial-95-1.json")
SHIFT = read(ROOT / "instances/early-shift.json")


def set_event():
    event = threading.Event()
    event.set()
    return event


def set_once(condition):
    """An event, and a callback that has another thread set it once the condition holds."""
    event = threading.Event()

    def on_progress(*progress):
        if condition(*progress):
            threading.Thread(target=event.set).start()

    return {"stop": event, "on_progress": on_progress, "time_limit": None}


def with_paint(instance, limit):
    types = [
        replace(it, colour=("red", "blue", "grey")[at % 3]) for at, it in enumerate(instance.types)
    ]
    return replace(instance, types=types, paint=Paint(limit))


@pytest.mark.parametrize("function", ["solve", "pareto"])
def test_a_stop_from_another_thread_keeps_the_best_so_far(api, function):
    def is_searching(progress):
        assert progress.best.stop_reason is None
        found = getattr(progress.best, "points", [progress.best])
        return any(it.details["engine"] == "search" for it in found)

    outcome = getattr(api, function)(TIGHT, engine="search", **set_once(is_searching))
    assert outcome.stop_reason == "stopped"
    assert "stopped early" in outcome.notices[-1]
    report = check(TIGHT, outcome)
    assert report.ok
    assert "search" in {it.details["engine"] for it in report.results}


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "rc2", "maxsat", "milp"])
def test_a_stop_ends_a_run_that_is_itself_in_a_thread(engine, compiled):
    outcomes, options = [], set_once(lambda progress: progress.seconds > 0.7)
    run = threading.Thread(
        target=lambda: outcomes.append(rcsp_sat.solve(TIGHT, engine=engine, **options)), daemon=True
    )
    run.start()
    run.join(120)
    assert [it.stop_reason for it in outcomes] == ["stopped"]


def test_a_stop_before_the_start_still_gives_a_sequence(api):
    result = api.solve(TIGHT, time_limit=None, stop=set_event())
    assert (result.stop_reason, result.details["engine"]) == ("stopped", "greedy")
    assert check(TIGHT, result).ok


def test_a_stop_before_any_valid_sequence_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr("rcsp_sat.solving.run.offer_constructed", lambda *_: None)
    with pytest.raises(SolverError, match="before the run was stopped, but one may exist"):
        rcsp_sat.solve(with_paint(SHIFT, 5), time_limit=None, stop=set_event())


def test_the_callers_event_is_only_read(api):
    event = threading.Event()
    result = api.solve(TIGHT, time_limit=None, stop=event, on_progress=lambda _: True)
    assert (result.stop_reason, event.is_set()) == ("stopped", False)
    with pytest.raises(InputError, match="stop must be a threading"):
        api.solve(SHIFT, stop=True)


def test_ctrl_c_ends_a_call_and_leaves_the_handler_as_it_was(api):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        interrupt = [signal.SIGINT]
        result = api.solve(
            TIGHT,
            time_limit=None,
            on_progress=lambda _: interrupt and signal.raise_signal(interrupt.pop()),
        )
        assert result.stop_reason == "stopped"
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("instance", "options", "reason"),
    [
        (read(CASES[0]), {}, "completed"),
        (TIGHT, {"gap": "99.9%", "time_limit": None}, "gap"),
        (TIGHT, {"time_limit": 0}, "time_limit"),
        (TIGHT, {"engine": "search", "iterations": 500, "threads": 1}, "iterations"),
    ],
)
def test_a_result_says_why_its_run_ended(api, tmp_path, instance, options, reason):
    result = api.solve(instance, tie_break=False, **options)
    assert result.stop_reason == reason
    api.write(result, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["stop_reason"] == reason


def test_engines_that_give_out_are_not_called_a_time_limit(api, monkeypatch):
    monkeypatch.setattr("rcsp_sat.engines.rc2.Rc2Engine.run", lambda *_: None)
    assert api.solve(TIGHT, engine="rc2").stop_reason == "exhausted"


def test_a_stopped_sample_holds_the_first_books_drawn():
    instance = generate(cars=80, load=0.9, seed=1)
    plan, stop = random_solution(instance).names(), threading.Event()
    whole = rcsp_sat.fill(instance, plan, sample=30)
    part = rcsp_sat.fill(
        instance, plan, sample=30, stop=stop, on_progress=lambda done, _: done == 5 and stop.set()
    )
    assert (whole.stop_reason, part.stop_reason) == ("completed", "stopped")
    assert 5 <= len(part.samples) < 30
    assert part.samples == whole.samples[: len(part.samples)]
    assert f"after {len(part.samples)} of 30 order books" in part.notices[-1]


@pytest.mark.parametrize("limit", [None, 30])
def test_a_stop_ends_all_the_books_that_the_search_fills(api, monkeypatch, limit):
    monkeypatch.setattr(filling, "_MOST_CELLS", 0)
    instance, stop = with_paint(TIGHT, limit), threading.Event()
    plan = random_solution(instance).names()
    sample = api.fill(
        instance, plan, sample=40, time_limit=None, stop=stop, on_progress=lambda *_: stop.set()
    )
    assert (sample.stop_reason, len(sample.samples)) == ("stopped", 1)
    assert "no order book was finished" in " ".join(sample.notices)


def test_a_book_whose_search_was_cut_short_does_not_join_the_finished_ones(api, monkeypatch):
    monkeypatch.setattr(filling, "_MOST_CELLS", 0)
    plan, stop = random_solution(TIGHT).names(), threading.Event()
    sample = api.fill(
        TIGHT, plan, sample=40, time_limit=0, stop=stop, on_progress=lambda n, _: n and stop.set()
    )
    assert (sample.stop_reason, len(sample.samples)) == ("stopped", 10)
    assert "no order book was finished" not in " ".join(sample.notices)


def test_a_stop_during_the_exact_filling_gives_a_valid_one(api, monkeypatch):
    monkeypatch.setattr(filling, "_STOP_GRACE", 0)
    book = {"ambulance": 5, "patrol": 1}
    result = api.fill(SHIFT, random_solution(SHIFT).names(), demand=book, stop=set_event())
    assert (result.stop_reason, result.details["engine"]) == ("stopped", "greedy")
    assert [it[:13] for it in result.notices] == ["stopped early"]
    assert check(SHIFT, result).ok


def test_a_stopped_export_indexes_the_files_that_it_wrote(tmp_path):
    class AfterTwo:
        def is_set(self):
            return len(list(tmp_path.glob("*.wcnf"))) == 2

    notices = []
    rcsp_sat.export(CASES[:4], tmp_path, stop=AfterTwo(), on_notice=notices.append)
    with (tmp_path / "index.csv").open(newline="", encoding="utf-8-sig") as file:
        listed = sorted(row["file"] for row in csv.DictReader(file))
    assert (len(listed), listed) == (2, sorted(it.name for it in tmp_path.glob("*.wcnf")))
    assert any("stopped early" in it for it in notices)


@pytest.mark.slow
def test_a_stopped_campaign_returns_its_rows_and_resumes(tmp_path):
    options, stop = {"encodings": "totalizer", "seeds": 3, "jobs": 1}, threading.Event()
    part = rcsp_sat.run_campaign(
        CASES[0], tmp_path, stop=stop, on_progress=lambda it: it.rows and stop.set(), **options
    )
    assert (part.stop_reason, 1 <= len(part.rows) < 3) == ("stopped", True)
    whole = rcsp_sat.run_campaign(CASES[0], tmp_path, **options)
    assert (whole.stop_reason, len(whole.rows), whole.rows[0]) == ("completed", 3, part.rows[0])
