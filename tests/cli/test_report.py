import json

from rcsp_sat import write
from tests.report.samples import OVERLOADED, SHIFT
from tests.support import run_cli


def report(folder, solution):
    write(SHIFT, folder / "shift.json")
    (folder / "plan.json").write_text(json.dumps(solution))
    return run_cli("report", "shift.json", "plan.json", "-o", "page.html", cwd=folder)


def test_report_rescores_and_drops_a_false_claim(tmp_path):
    claims = {"objective": "violations", "status": "optimal", "value": 0, "lower_bound": 0}
    assert report(tmp_path, {"sequences": OVERLOADED.names(), **claims}).returncode == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "3 overloaded windows" in page
    assert "<b>Feasible</b>" in page


def test_sequences_of_another_instance_get_a_message_and_no_page(tmp_path):
    run = report(tmp_path, {"sequences": {"night": ["van"]}})
    assert run.returncode == 2
    assert "unknown plan 'night'" in run.stderr
    assert not (tmp_path / "page.html").exists()
