"""With four threads or more, the plans are shared out among the cores for the bound."""

import pytest

from rcsp_sat import check, generate, solve, write


@pytest.mark.slow
@pytest.mark.parametrize("threads", [4, 8])
def test_the_cores_parts_add_up_to_one_certificate(threads, tmp_path):
    instance, engines = generate(cars=30, plans=12, options=5, load=1.1, seed=1), set()

    def covers_every_plan(progress):
        engines.add(progress.engines)
        parts = (progress.best.certificate or {}).get("parts", [])
        return len({plan for it in parts for plan in it.get("plans") or [it["plan"]]}) == 12

    result = solve(instance, threads=threads, time_limit=60, on_progress=covers_every_plan)
    assert max(it.count("bound") for it in engines) == threads // 2
    assert result.stop_reason in ("stopped", "completed")
    write(result, tmp_path / "solution.json")
    assert {claim.verdict for claim in check(instance, tmp_path / "solution.json").claims} == {
        "verified"
    }
