"""A small process that outlives its parent by a moment, to clean up after it.

A parent that is killed outright runs no handler, and a child inside a SAT call cannot notice that
it is alone. But every system closes a dead process's pipes: the reaper reads its input to the
end, then kills the children and removes the folder that it was told about.

This file runs as a script, so it imports only the standard library.
"""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time


def kill_tree(pid: int) -> None:
    """Kill a child that leads its own process group, and all that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def _watch(folder: str) -> None:
    """Each line of input is a process id to adopt, or its negative to release it."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    children: set[int] = set()
    for line in sys.stdin:
        pid = int(line)
        children = children | {pid} if pid > 0 else children - {-pid}
    for pid in children:
        kill_tree(pid)
    if children:
        time.sleep(0.1)  # a dying child may still hold or create a file
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _watch(sys.argv[1])
