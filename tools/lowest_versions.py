"""Print the lowest version of each dependency that pyproject.toml allows, as pip constraints."""

import re
import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]

for requirement in [*PROJECT["dependencies"], *EXTRAS["cluster"], *EXTRAS["test"]]:
    if not (lower_bound := re.match(r"([\w-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
        sys.exit(f"{requirement} declares no lowest version")
    print(f"{lower_bound[1]}=={lower_bound[2]}")
