"""The flags of a run, which `solve`, `pareto` and `replan` share."""

from pathlib import Path

from rcsp_sat.cli import flags
from rcsp_sat.cli.flags import Keywords, flag, grouped


def _options(
    time_limit: float = flag(
        "--time-limit SECONDS", "Wall time for the whole command; inf for none.", 60
    ),
    gap: str = flag("--gap PERCENT", "Stop once the bound is this near the value, as 5%.", "0%"),
    iterations: int | None = flag(
        "--iterations N", "Moves of the search; with one thread, repeats exactly."
    ),
    threads: int | None = flags.THREADS,
    seed: int = flags.SEED,
    tie_break: bool = flag(
        "--tie-break/--no-tie-break",
        "Then lower violations, changes and drift, at no cost to the objective.",
        True,
    ),
    start: Path | None = flag("--start SOLUTION", "Continue from this; it is never worsened."),
    point: int | None = flags.POINT,
    freeze: int | None = flag(
        "--freeze N",
        "Re-plan: keep the first N cycles of --start, which may otherwise be out of date.",
    ),
    inherit: bool = flag(
        "--inherit/--no-inherit", "Keep the line's conditions that --start was made with.", True
    ),
    engine: str = flag(
        "--engine NAME",
        "auto runs the search, the lower bound and RC2 side by side. "
        "maxsat, rc2, search and milp each run alone.",
        "auto",
    ),
    encoding: str | None = flags.ENCODING,
    plugins: list[Path] | None = flags.PLUGINS,
    sat_solver: str | None = flag("--sat-solver NAME", "RC2's back end, such as cadical195."),
    solver: str | None = flag(
        '--solver "COMMAND {}"',
        "An external MaxSAT solver, with {} for the formula; or a name, as evalmaxsat.",
    ),
    solver_format: str | None = flag(
        "--solver-format FORMAT", "It reads wcnf or wcnf-legacy. Default: try both."
    ),
    proof: Path | None = flag(
        "--proof FOLDER", "Write DRAT proofs of what rests on a solver's word."
    ),
) -> Keywords:
    return dict(locals())  # the flags are named as the keywords of `solve` are


takes_run = grouped("run", _options)
takes_replan_run = grouped("run", _options, without=("start", "freeze", "time_limit"))
