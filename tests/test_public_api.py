"""Programs written against a release keep working. Pin new names in a new file."""

import inspect

import typer.main

import rcsp_sat
from rcsp_sat.api.line import LineOptions
from rcsp_sat.cli.main import app
from tests.support import ROOT


def python_surface():
    for name in rcsp_sat.__all__:
        thing = getattr(rcsp_sat, name)
        yield name
        if inspect.isclass(thing) and issubclass(thing, Exception):
            continue
        for at, parameter in enumerate(inspect.signature(thing).parameters.values()):
            if parameter.kind == parameter.VAR_KEYWORD:
                yield from (f"{name}({key}=)" for key in LineOptions.__annotations__)
                continue
            if parameter.name.startswith("_"):
                continue
            place = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{at}: "
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{name}({place}{parameter.name}{default})"


def command_surface():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            for flag in [*parameter.opts, *parameter.secondary_opts]:
                yield f"rcsp-sat {name} {flag}"


def in_force(pinned):
    """An argument that has gained a default breaks no caller, so the later pin stands for both."""
    once_required = {f"{line.partition('=')[0]})" for line in pinned if "=" in line}
    return sorted(line for line in pinned if line not in once_required)


def test_names_arguments_and_flags_are_as_pinned():
    files = (ROOT / "tests/frozen").glob("public-api*.txt")
    pinned = [line for path in files for line in path.read_text().splitlines()]
    assert sorted([*python_surface(), *command_surface()]) == in_force(pinned)


def test_a_pinned_argument_may_gain_a_default_but_not_change_it():
    pinned = ["f(0: a)", "f(0: a=None)", "f(1: b)", "f(2: c=1)", "f(2: c=2)"]
    assert in_force(pinned) == ["f(0: a=None)", "f(1: b)", "f(2: c=1)", "f(2: c=2)"]


def test_documented_attributes(api):
    instance = api.read(ROOT / "instances/early-shift.json")
    result = api.solve(instance, tie_break=False)
    documented = {
        instance: "name options plans types costs notices cars fingerprint",
        result: "instance objective status value lower_bound gap sequences metrics certificate "
        "details notices",
        api.check(instance, result): "ok claims results metrics",
        api.encode(instance): "to_pysat variables clauses",
    }
    pairs = [*documented.items(), (result.metrics, "g1 r7 cost exact critical strongly_robust")]
    assert [name for it, names in pairs for name in names.split() if not hasattr(it, name)] == []
