"""The compiled parts of the search. Each is cached alone, so two cores can share the work."""

UNITS = (
    "search.moves.anneal",
    "search.tally.keep_if_best",
    "search.tally.penalties",
    "search.moves.rearrange",
    "search.moves.book_runs",
    "search.windows.settle",
    "search.moves.trade",
    "search.tally.book",
)
