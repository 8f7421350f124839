import pytest

from rcsp_sat import check, read, write
from tests.support import ROOT, random_solution, run_cli

SHIFT = ROOT / "instances/early-shift.json"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve --pin sedan=3", "such as 12=van"),
        ("solve --pin 3=sedan --pin 3=SUV", "cycle 3 is pinned with 'SUV', but it is also pinned"),
        ("check --range sedan=4", "such as van=40-90"),
        ("check --range sedan=4-9 --range sedan=5-", "twice"),
        ("export -o x.lp --range sedan=-2", "3 cars of 'sedan' must stand in cycles 1 to 2"),
        ("solve --previous plan.csv --previous-plan busy -o plan.csv", "plan.csv"),
        ("solve --previous other.json", "other.json: plan 'a', cycle 1: unknown type 'tank'"),
        ("fill plan.csv --demand ambulance=2,patrol=2", "4 cars (2 of 'ambulance', 2 of 'patrol')"),
        ("fill plan.csv --demand ambulance=2.5", "whole numbers"),
        ("fill plan.csv --demand patrol=3 --demand patrol=3", "twice"),
        ("fill plan.csv --sample 3 -o sample.xlsx", "is saved as .json"),
    ],
)
def test_bad_flags_exit_with_2_and_say_why(tmp_path, words, cause):
    instance = read(SHIFT)
    write(check(instance, random_solution(instance).names()).results[0], tmp_path / "plan.csv")
    (tmp_path / "other.json").write_text('{"sequences": {"a": ["tank"]}}')
    command, *flags = words.split()
    done = run_cli(command, SHIFT, *flags, cwd=tmp_path)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
