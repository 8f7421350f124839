"""What a campaign is to run, and the study file that holds it as TOML."""

import glob
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcsp_sat.compare.configurations import configure, load_recipes
from rcsp_sat.compare.plan import require_limits
from rcsp_sat.formats.instances.sets import names_in, several
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import decode, read_bytes
from rcsp_sat.formats.strict_toml import read_table
from rcsp_sat.maxsat.encoding.registry import load_plugins
from rcsp_sat.model.errors import InputError, naming

FORMAT = "rcsp-study/1"


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_texts(value: Any) -> bool:
    return _is_text(value) or (isinstance(value, list) and all(map(_is_text, value)))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _is_families(value: Any) -> bool:
    return all(map(_is_texts, value.values())) if isinstance(value, dict) else _is_texts(value)


def _is_grid(value: Any) -> bool:
    plain = (list, str, int, float)
    return isinstance(value, dict) and all(isinstance(it, plain) for it in value.values())


# A test of each value's form, and an example.
_FORMS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "instances": (_is_families, '["shifts/*.json"], or a table of such lists by family'),
    "encodings": (_is_texts, '["cumulative", "mine.toml"]'),
    "grid": (_is_grid, '{windows = ["direct", "totalizer"]}'),
    "plugins": (_is_texts, '["mine.py"]'),
    "engines": (_is_texts, '["rc2", "milp"]'),
    "sat_solvers": (_is_texts, '["glucose4", "cadical195"]'),
    "solvers": (_is_texts, '["clasp --seed={seed} {}"]'),
    "objective": (_is_text, '"violations"'),
    "known": (_is_text, '"solutions"'),
    "plant": (_is_text, '"plant.toml"'),
    "seeds": (lambda it: type(it) is int, "3, for the seeds 0, 1 and 2"),
    "time_limit": (_is_number, "60"),
    "memory_limit": (_is_number, "4"),
}


@dataclass(frozen=True, kw_only=True)
class Study:
    """`run_campaign` describes the keywords. `text` is the file, if there is one."""

    instances: Any = None
    encodings: Any = None
    grid: Any = None
    plugins: Any = None
    engines: Any = None
    sat_solvers: Any = None
    solvers: Any = None
    objective: str | None = None
    known: PathLike | None = None
    plant: PathLike | None = None
    seeds: int = 1
    time_limit: float = 60
    memory_limit: float = 4
    text: str | None = None

    @staticmethod
    def keywords() -> tuple[str, ...]:
        return tuple(_FORMS)

    @classmethod
    def read(cls, path: PathLike, given: dict[str, Any]) -> "Study":
        """What is `given` wins over the file, but plug-ins add up. Its paths start beside it."""
        load_plugins(given.get("plugins"))
        with naming(path):
            keys = cls.keywords()
            table = read_table(path, FORMAT, keys, keys, '"tight shifts" = ["95/*.json"]')
            for key, (fits, example) in _FORMS.items():
                if key in table and not fits(table[key]):
                    raise InputError(f"`{key}` must be such as {example}, not {table[key]!r:.60}")
            own = {key: it for key, it in table.items() if key not in given or key == "plugins"}
            own = _with_paths(own, Path(path).parent)
            cls(**own)._require_valid()
            return cls(**given | own, text=decode(read_bytes(path)))

    def _require_valid(self) -> None:
        """So that a fault of the file is reported with the file's name."""
        require_limits(self.seeds, self.time_limit, self.memory_limit, None, None)
        load_plugins(self.plugins)
        load_recipes(self.encodings, self.grid)
        configure({}, self.engines, None, None)


def _with_paths(study: dict[str, Any], folder: Path) -> dict[str, Any]:
    study |= {key: folder / study[key] for key in ("known", "plant") if key in study}
    study["plugins"] = [folder / it for it in several(study.get("plugins"))]
    if isinstance(sources := study.get("instances"), dict):
        study["instances"] = {name: _matching(it, folder) for name, it in sources.items()}
    elif sources is not None:
        study["instances"] = _matching(sources, folder)
    if "encodings" in study:
        names = names_in(study["encodings"])
        study["encodings"] = [folder / it if ".toml" in it.lower() else it for it in names]
    return study


def _matching(patterns: str | list[str], folder: Path) -> list[Path]:
    paths = []
    for pattern in several(patterns):
        found = [pattern] if os.path.lexists(folder / pattern) else None
        found = found or sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
        if not found:
            raise InputError(f"no instance matches {pattern!r:.200}; paths start at the study file")
        paths += [folder / it for it in found]
    return paths
