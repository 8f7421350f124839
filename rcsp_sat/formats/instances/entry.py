"""An instance inside a file, not yet read: a fault in one must not hide the others."""

from collections.abc import Callable
from dataclasses import dataclass

from rcsp_sat.model.instance import Instance


@dataclass(frozen=True)
class Entry:
    """`label` is what the file calls the instance; `load` reads it, under the name it is given.

    `layout` names the format. A sheet has none here: only reading it tells its layout.
    """

    label: str
    load: Callable[[str], Instance]
    layout: str | None = None
