import re

import typer.main
from typer.testing import CliRunner

from rcsp_sat.cli.main import app

COMMANDS = typer.main.get_command(app).commands


def sections(*arguments):
    """The first word of each entry, or its long flag, by heading."""
    text = CliRunner().invoke(app, [*arguments, "--help"]).output
    found = re.findall(r"^(\w.*):\n((?:  .*\n)+)", text, re.MULTILINE)
    return {title: re.findall(r"^  (?:-\w, )?(\S+)", body, re.MULTILINE) for title, body in found}


def test_commands_are_grouped_by_who_uses_them():
    listed = sections()
    planners, researchers = (listed[f"Commands for {who}"] for who in ("planners", "researchers"))
    assert sorted(planners + researchers) == sorted(COMMANDS)
    assert (planners[0], "export" in researchers) == ("solve", True)


def test_every_flag_is_shown_once():
    for name, command in COMMANDS.items():
        shown = [it for entries in sections(name).values() for it in entries if it[0] == "-"]
        flags = [it.opts[0] for it in command.params if it.param_type_name == "option"]
        assert sorted(shown) == sorted([*flags, "--help"]), name


def test_the_flags_of_solve_stand_under_a_few_short_headings():
    listed = sections("solve")
    assert listed["Options"] == ["--objective", "--output", "--json", "--help"]
    assert len(listed) <= 8
    assert max(map(len, listed.values())) <= 7
