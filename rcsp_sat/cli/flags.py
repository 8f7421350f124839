"""Groups of flags that several commands share, each of which arrives as one parameter."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., None]


def grouped(parameter: str, options: Callable[..., Any]) -> Callable[[Command], Command]:
    """Put the flags of `options` in the place of a parameter, which gets what it returns."""
    flags = inspect.signature(options).parameters

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**given: Any) -> None:
            group = options(**{name: given.pop(name) for name in flags})
            command(**given, **{parameter: group})

        own = [it for it in inspect.signature(command).parameters.values() if it.name != parameter]
        every = [it.replace(kind=it.KEYWORD_ONLY) for it in (*own, *flags.values())]
        with_flags.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {it.name: it.annotation for it in every}
        return with_flags

    return decorate
