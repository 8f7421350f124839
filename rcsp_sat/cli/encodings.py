"""`rcsp-sat encodings`."""

import json
from dataclasses import asdict
from pathlib import Path

import typer

from rcsp_sat.cli import flags
from rcsp_sat.cli.common import printing, say, say_notices
from rcsp_sat.cli.flags import argument, flag


def command(
    names: list[str] | None = argument("[ENCODER...]", "Encoders to check."),
    check: bool = flag(
        "--check", "Check every encoder; or those named, or those of --plugin.", False
    ),
    shapes: str | None = flag("--shapes P/Q,P/Q", "Check them on at most P of Q literals."),
    plugins: list[Path] | None = flags.PLUGINS,
    as_json: bool = flags.JSON,
) -> None:
    """List the recipes that --encoding takes, or check encoders."""
    if names or check or shapes or plugins:
        _check(",".join(names or ()) or None, shapes, plugins, as_json)
    else:
        _list(as_json)


def _list(as_json: bool) -> None:
    from rcsp_sat.api.encodings import recipes

    listed, faults = recipes()
    say_notices(faults)
    with printing():
        if as_json:
            rows = [
                {"name": it.name, "default": it is listed[0], "description": it.description}
                | it.settings()
                for it in listed
            ]
            print(json.dumps(rows, indent=2))
            return
        for recipe in listed:
            settings = recipe.settings().items()
            choices = (key if on is True else f"{key}={on}" for key, on in settings if on)
            print(recipe.name + (" (default)" if recipe is listed[0] else ""))
            print(f"    {recipe.description}\n    {', '.join(choices)}")
        print("\n--encoding also takes the path of a TOML file with these keys.")
        print("--check tests each encoder: sound, complete, its size and its propagation.")


def _check(
    names: str | None, shapes: str | None, plugins: list[Path] | None, as_json: bool
) -> None:
    from rcsp_sat.api.encodings import check_encoders
    from rcsp_sat.report.terminal.console import PlainConsole

    checks = check_encoders(names, shapes=shapes, plugins=plugins)
    rows = [["encoder", "at most", "sound", "complete", "variables", "clauses", "unit propagation"]]
    for it in checks:
        sizes = ("-" if size is None else f"{size:,g}" for size in (it.variables, it.clauses))
        verdicts = (verdict or "-" for verdict in (it.sound, it.complete))
        last = "too many clauses" if it.sound is None else it.propagation or "-"
        rows.append([it.encoder, f"{it.bound} of {it.size}", *verdicts, *sizes, last])
    with printing():
        if as_json:
            print(json.dumps(list(map(asdict, checks)), indent=2))
        else:
            console = PlainConsole()
            console.width = max(console.width, 100)
            console.grid([[(cell, "") for cell in row] for row in rows], "<<<<>><")
            print("\nSizes are for one constraint, or one window of many.")
            if any("tested" in cell for row in rows[1:] for cell in row[2:]):
                print("Tested: no counterexample was found, but no proof either.")
    for it in (it for it in checks if it.fault):
        say(f"error: the encoder {it.encoder!r} is wrong: {it.fault}")
    raise typer.Exit(int(any(it.fault for it in checks)))
