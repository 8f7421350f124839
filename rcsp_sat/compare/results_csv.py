"""`results.csv`: a campaign's rows for a spreadsheet or a data frame. It is never read back."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from rcsp_sat.compare.anytime import Known, best_counts, score
from rcsp_sat.compare.rows import Row
from rcsp_sat.formats.table_csv import write_table

COLUMNS = (
    *("instance", "encoding", "seed", "status", "value", "lower_bound", "variables", "clauses"),
    *("encode_seconds", "solve_seconds", "solver", "objective", "seconds", "memory_mb", "detail"),
    *("version", "engine"),
)
_RECORD = ("cores", "cpu_seconds", "was_starved", "machine", "solution", "log")


def write_results(rows: Iterable[Row], known: Mapping[str, Known], path: Path) -> None:
    ordered = sorted(rows, key=lambda row: row.key)
    best = best_counts(ordered, known)
    counts = list(dict.fromkeys(name for row in ordered for name in row.statistics))
    cells = (
        [
            *(getattr(row, column) for column in COLUMNS),
            row.improvements[-1][0] if row.improvements else None,
            round(score(best.get(row.instance, 0), row.count), 4),
            *(getattr(row, column) for column in _RECORD),
            *map(row.statistics.get, counts),
        ]
        for row in ordered
    )
    statistics = (f"solver_{name.replace(' ', '_')}" for name in counts)
    write_table(path, (*COLUMNS, "best_at_seconds", "score", *_RECORD, *statistics), cells)
