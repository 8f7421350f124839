"""The flags of a line and of the generator."""

import pytest

from rcsp_sat import check, generate, read, write
from tests.support import ROOT, random_solution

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
def test_bad_flags_exit_with_2_and_say_why(cli, tmp_path, words, cause):
    instance = read(SHIFT)
    write(check(instance, random_solution(instance).names()).results[0], tmp_path / "plan.csv")
    (tmp_path / "other.json").write_text('{"sequences": {"a": ["tank"]}}')
    command, *flags = words.split()
    done = cli(command, SHIFT, *flags)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


def test_every_flag_reaches_the_generator(cli, tmp_path):
    wanted = {"cars": 50, "plans": 3, "load": 0.6, "types": 9, "fleets": 4, "options": 6}
    wanted |= {"fleet_share": 0.3, "seed": 5}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in wanted.items()]
    assert cli("generate", "-o", tmp_path / "made.json", *flags).returncode == 0
    assert read(tmp_path / "made.json") == generate(**wanted)


def test_from_adds_fleets_and_never_overwrites_its_input(cli, tmp_path):
    classic, made = tmp_path / "classic.txt", tmp_path / "made.json"
    write(generate(plans=1, fleets=0), classic)
    assert cli("generate", "--from", classic, "--plans", 4, "-o", made).returncode == 0
    assert read(made) == generate(base=read(classic), plans=4)

    refused = cli("generate", "--from", classic, "-o", classic)
    assert refused.returncode == 2
    assert "input of the command" in refused.stderr
