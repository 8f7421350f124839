"""`rcsp-sat serve`."""

from pathlib import Path

from rcsp_sat.cli import running
from rcsp_sat.cli.flags import argument, flag


def command(
    folder: Path | None = argument("[FOLDER]", "Where the work is kept. Default: shifts."),
    port: int = flag("--port N", "Listen on this port. Default: any that is free.", 0),
    open: bool = flag("--open/--no-open", "Open the page in the browser.", True),
) -> None:
    """Open the planner's page: solve, edit, publish and re-plan in a browser."""
    stop = running.stop_on_signals(may_abort=lambda: False)
    from rcsp_sat.web.server import serve

    serve(folder or "shifts", port=port, open=open, stop=stop)
