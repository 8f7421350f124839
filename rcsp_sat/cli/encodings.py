"""`rcsp-sat encodings`."""

import json

from rcsp_sat.cli import flags
from rcsp_sat.cli.common import printing


def command(as_json: bool = flags.JSON) -> None:
    """List the recipes that --encoding takes."""
    from rcsp_sat.api.exporting import recipes

    listed = recipes()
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
