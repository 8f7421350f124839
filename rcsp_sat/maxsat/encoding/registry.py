"""Encoders by name: those that ship, and plug-ins from scripts, files and installed packages."""

import hashlib
import inspect
import itertools
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from rcsp_sat.maxsat.encoding.cardinality import SHIPPED
from rcsp_sat.maxsat.encoding.cardinality.base import (
    AtMost,
    Clauses,
    Encoder,
    NewVariable,
    WindowEncoder,
)
from rcsp_sat.maxsat.encoding.cardinality.seqcounter import SEQCOUNTER
from rcsp_sat.maxsat.encoding.checking.plugin import Plugin
from rcsp_sat.maxsat.encoding.checking.shape import Shape
from rcsp_sat.maxsat.encoding.shared_windows import SHARED
from rcsp_sat.model.errors import InputError, naming

GROUP = "rcsp_sat.encoders"
CUMULATIVE = "cumulative"  # a method for the demand, which no encoder can provide
ENCODERS: dict[str, Encoder | WindowEncoder] = {it.name: it for it in (*SHIPPED, SHARED)}
Plugins = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None

_Offers = dict[str, tuple[Callable[..., Any], bool]]  # a function, and whether it takes windows
_collected: ContextVar[_Offers | None] = ContextVar("collected", default=None)


def shipped_recipes() -> dict[str, Path]:
    packaged = Path(__file__).with_name("recipes")
    folder = packaged if packaged.is_dir() else Path(__file__).parents[3] / "encodings"
    return {path.stem: path for path in folder.glob("*.toml")}


def register_cardinality_encoder(name: str, encoder: AtMost) -> None:
    """Offer an encoding under `name`, both as an `encoding` and as a value in recipe files.

    `encoder(literals, bound, new_variable)` returns or yields clauses, as lists of integers, that
    can be satisfied exactly when at most `bound` of the `literals` are true. It is given
    0 < bound < len(literals), and `new_variable()` returns an unused variable. It is called for
    each size and bound, and its clauses are copied to every constraint of that shape.

    It is checked now on up to six literals, and later on each shape that a formula asks of it.
    """
    _offer(name, encoder, takes_windows=False)


def register_window_encoder(
    name: str, encoder: Callable[[list[int], int, int, list[int], NewVariable], Clauses]
) -> None:
    """The same for an encoder of all the windows of an option, which may share their counters.

    The clauses of `encoder(literals, p, q, violated, new_variable)` can be satisfied exactly when,
    for each i, at most p of `literals[i : i + q]` are true or `violated[i]` is. It gets 0 < p < q.
    """
    _offer(name, encoder, takes_windows=True)


def _offer(name: str, function: Callable[..., Any], takes_windows: bool) -> None:
    if (collected := _collected.get()) is None:
        _register(name, function, takes_windows, "registered in Python")
    else:
        collected[name] = function, takes_windows


def _register(name: str, function: Callable[..., Any], takes_windows: bool, origin: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", name):
        raise InputError(f"an encoder's name is made of letters, digits, - and _, not {name!r}")
    if name in shipped_recipes() or (name in ENCODERS and not ENCODERS[name].plugin):
        raise InputError(f"the name {name!r} belongs to a built-in encoding; choose another")
    if not callable(function):
        wanted = "p, q, violated" if takes_windows else "bound"
        raise InputError(f"an encoder is a function of (literals, {wanted}, new_variable)")
    plugin = Plugin(name, function, origin)
    for bound, size in itertools.combinations(range(1, 5 if takes_windows else 7), 2):
        plugin.checked(Shape(size, bound, 3 * takes_windows))
    if takes_windows:
        ENCODERS[name] = WindowEncoder(name, plugin.limit_windows, SEQCOUNTER.clauses, plugin)
    else:
        ENCODERS[name] = Encoder(name, plugin.at_most, SEQCOUNTER.clauses, plugin)


def _collect(load: Callable[[], object]) -> _Offers:
    """What some code registers, held back so that its origin can go with it."""
    token = _collected.set(offers := _Offers())
    try:
        load()
    finally:
        _collected.reset(token)
    return offers


def load_plugins(paths: Plugins) -> list[str]:
    """Run Python files that register encoders, and return the names of those."""
    owners: dict[str, Path] = {}
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths or ()):
        with naming(path):
            try:
                file, source = str(path.resolve()), path.read_bytes()
            except OSError as error:
                raise InputError(f"cannot read the plug-in: {error.strerror}") from None
            if not (offers := _run_file(file, source)):
                raise InputError(
                    "it registers no encoder; call rcsp_sat.register_cardinality_encoder "
                    "or rcsp_sat.register_window_encoder at its top level"
                )
            origin = f"{path.name}, SHA-256 {hashlib.sha256(source).hexdigest()[:12]}"
            for name, (function, takes_windows) in offers.items():
                if not owners.setdefault(name, path).samefile(path):
                    raise InputError(f"{owners[name]} has an encoder {name!r} too; rename one")
                own = _FromFile(file, source, name) if callable(function) else function
                _register(name, own, takes_windows, origin)
    return list(owners)


@dataclass(frozen=True)
class _FromFile:
    """A function that travels as its file's text, so that no worker needs the file."""

    file: str
    source: bytes
    name: str

    def __call__(self, *arguments: Any) -> Any:
        return _run_file(self.file, self.source)[self.name][0](*arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        _run_file(self.file, self.source)  # now, before a run's clock starts


@cache
def _run_file(file: str, source: bytes) -> _Offers:
    module = ModuleType(f"rcsp_sat_plugin_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = file, module
    sys.path.append(str(Path(file).parent))  # for the modules beside it
    try:
        return _collect(lambda: exec(compile(source, file, "exec"), vars(module)))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = next((f"line {it.lineno}: " for it in frames[::-1] if it.filename == file), "")
        raise InputError(f"{place}the plug-in raised {type(error).__name__}: {error}") from error


@cache
def load_installed() -> tuple[str, ...]:
    """Register the encoders of installed packages. Return why any could not be.

    This is put off until a name is wanted that does not ship: a broken package harms no other run.
    """
    from importlib.metadata import entry_points

    faults, owners = [], dict[str, str]()
    for point in entry_points(group=GROUP):
        origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
        try:
            for name, offer in _collect(lambda: _load_point(point)).items():  # noqa: B023
                if owners.setdefault(name, origin) != origin:
                    raise InputError(f"{owners[name]} has an encoder {name!r} too")
                if not (name in ENCODERS and ENCODERS[name].plugin):
                    _register(name, *offer, origin)
        except (Exception, SystemExit) as error:
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            faults.append(f"the plug-in {point.name!r} of {origin} is left out: {cause}")
    return tuple(faults)


def _load_point(point: Any) -> None:
    """An entry point names an encoder, or else a module or a function that registers some."""
    if callable(target := point.load()):
        parameters = inspect.signature(target).parameters.values()
        if required := sum(it.default is it.empty for it in parameters):
            _offer(point.name, target, takes_windows=required == 5)
        else:
            target()


def find_encoder(name: object) -> Encoder | WindowEncoder | None:
    if isinstance(name, str) and name not in ENCODERS:
        load_installed()
    return ENCODERS.get(name) if isinstance(name, str) else None


def unloaded_plugins() -> str:
    """To follow a message about an unknown name."""
    return "".join(f"\n{fault}" for fault in load_installed())
