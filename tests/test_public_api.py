"""Programs written against a release keep working. Pin new names in a new file."""

import inspect
import shutil
import typing

import typer.main

import rcsp_sat
from rcsp_sat.cli.main import app
from tests.support import ROOT

FROZEN = ROOT / "tests/frozen"


def pinned(pattern):
    return [line for path in FROZEN.glob(pattern) for line in path.read_text().splitlines()]


def python_surface():
    for name in rcsp_sat.__all__:
        thing = getattr(rcsp_sat, name)
        yield name
        if inspect.isclass(thing) and issubclass(thing, Exception):
            continue
        for at, parameter in enumerate(inspect.signature(thing).parameters.values()):
            if parameter.kind == parameter.VAR_KEYWORD:
                (keywords,) = typing.get_args(parameter.annotation)
                yield from (f"{name}({key}=)" for key in keywords.__annotations__)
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


def in_force(pins):
    """An argument that has gained a default breaks no caller, so the later pin stands for both."""
    once_required = {f"{line.partition('=')[0]})" for line in pins if "=" in line}
    return sorted(line for line in pins if line not in once_required)


def test_names_arguments_and_flags_are_as_pinned():
    assert sorted([*python_surface(), *command_surface()]) == in_force(pinned("public-api*.txt"))


def test_a_pinned_argument_may_gain_a_default_but_not_change_it():
    pins = ["f(0: a)", "f(0: a=None)", "f(1: b)", "f(2: c=1)", "f(2: c=2)"]
    assert in_force(pins) == ["f(0: a=None)", "f(1: b)", "f(2: c=1)", "f(2: c=2)"]


def test_returned_things_have_the_pinned_attributes(api, tmp_path, no_plots):
    instance, seen = api.read(FROZEN / "instance-1.json"), []
    result = api.solve(instance, time_limit=0, on_progress=seen.append)
    report, sample = api.check(instance, result), api.fill(instance, result, sample=1)
    explanation = api.explain(instance, time_limit=0)
    campaign = api.run_campaign(folder=shutil.copytree(FROZEN / "campaign-1-study", tmp_path / "c"))
    things = [
        *(campaign, campaign.comparisons[0], *api.check_encoders("direct", shapes="1/2")),
        *(instance, result, result.metrics, seen[0], api.encode(instance)),
        *(report, report.claims[0], sample, sample.samples[0], api.pareto(instance, time_limit=0)),
        *(explanation, explanation.what_if[0], explanation.causes[0]),
        api.read_solution(FROZEN / "solution-1.json", instance),
        api.read_front(FROZEN / "front-1.json"),
    ]
    by_class = {type(it).__name__: it for it in things}
    for line in pinned("public-attributes*.txt"):
        kind, _, names = line.partition(":")
        assert [name for name in names.split() if not hasattr(by_class[kind], name)] == [], kind


def test_a_released_recipe_still_loads():
    instance = rcsp_sat.read(FROZEN / "instance-1.json")
    own, named = (
        rcsp_sat.encode(instance, encoding=it) for it in (FROZEN / "recipe-1.toml", "pairs")
    )
    assert own.to_pysat().hard == named.to_pysat().hard
