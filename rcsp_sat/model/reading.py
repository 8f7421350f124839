"""How a file was understood, so that a user can see whether that is what it means."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnRole:
    """`place` is such as `column C`, and `role` such as `option, at most 1 in 3`."""

    place: str
    header: str
    role: str


@dataclass(frozen=True)
class Reading:
    """`doubts` are the reader's warnings: signs that the file means something else."""

    layout: str
    columns: tuple[ColumnRole, ...] = ()
    doubts: tuple[str, ...] = ()
