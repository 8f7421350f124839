from rcsp_sat import generate, read, write
from tests.support import run_cli


def test_every_flag_reaches_the_generator(tmp_path):
    wanted = {"cars": 50, "plans": 3, "load": 0.6, "types": 9, "fleets": 4, "options": 6}
    wanted |= {"fleet_share": 0.3, "seed": 5}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in wanted.items()]
    assert run_cli("generate", "-o", tmp_path / "made.json", *flags).returncode == 0
    assert read(tmp_path / "made.json") == generate(**wanted)


def test_from_adds_fleets_and_never_overwrites_its_input(tmp_path):
    classic, made = tmp_path / "classic.txt", tmp_path / "made.json"
    write(generate(plans=1, fleets=0), classic)
    assert run_cli("generate", "--from", classic, "--plans", 4, "-o", made).returncode == 0
    assert read(made) == generate(base=read(classic), plans=4)

    refused = run_cli("generate", "--from", classic, "-o", classic)
    assert refused.returncode == 2
    assert "input of the command" in refused.stderr
