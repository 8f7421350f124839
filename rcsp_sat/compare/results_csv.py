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


def write_results(rows: Iterable[Row], known: Mapping[str, Known], path: Path) -> None:
    ordered = sorted(rows, key=lambda row: row.key)
    best = best_counts(ordered, known)
    cells = (
        [
            *(getattr(row, column) for column in COLUMNS),
            row.improvements[-1][0] if row.improvements else None,
            round(score(best.get(row.instance, 0), row.count), 4),
        ]
        for row in ordered
    )
    write_table(path, (*COLUMNS, "best_at_seconds", "score"), cells)
