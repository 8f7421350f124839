"""The errors that users see."""

import contextlib
from collections.abc import Iterator


class InputError(ValueError):
    """A file, an argument or an instance is wrong. The message names the place and the cause."""


class SequenceError(InputError):
    """Sequences are readable but are not a multi-sequence of their instance."""


class InfeasibleError(InputError):
    """It is proved that no multi-sequence meets the hard conditions."""


class EncoderError(InputError):
    """A plug-in encoder has failed, or gives wrong clauses. Nothing may rest on its formula."""


class SolverError(RuntimeError):
    """A solver failed, or gave an answer that does not hold."""


class CompilerError(SolverError):
    """The kernels cannot be compiled or loaded on this machine. Another try will fail too."""


@contextlib.contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
