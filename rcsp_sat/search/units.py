"""The compiled parts of annealing. Each is cached alone, so two cores can share the work."""

UNITS = (
    "search.kernels.moves.anneal",
    "search.kernels.tally.keep_if_best",
    "search.kernels.tally.penalties",
    "search.kernels.moves.rearrange",
    "search.kernels.tally.book_move",
    "search.kernels.windows.settle",
    "search.kernels.trades.trade",
    "search.kernels.tally.book",
)
PAINTED_UNITS = ("search.kernels.painted.anneal_painted", *UNITS[1:])
SPACED_UNITS = ("search.kernels.spaced.anneal_spaced", "search.kernels.spaced.make_move")
