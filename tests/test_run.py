"""`run.py`, with stand-ins for venv and pip."""

import runpy

import pytest

from tests.support import ROOT


def test_it_installs_wheels_where_there_are_any_until_that_has_worked_once(tmp_path, monkeypatch):
    commands, statuses = [], iter([1, 0])

    def pip(command, **_):
        commands.append(command)
        return next(statuses)

    monkeypatch.setenv("RCSP_SAT_VENV", str(tmp_path))
    monkeypatch.setattr("venv.create", lambda *_, **__: None)
    monkeypatch.setattr("subprocess.call", pip)
    set_up = runpy.run_path(str(ROOT / "run.py"))["set_up"]
    with pytest.raises(SystemExit, match="The installation failed"):
        set_up()
    set_up()
    set_up()
    assert [("install" in it, "--prefer-binary" in it) for it in commands] == [(True, True)] * 2
