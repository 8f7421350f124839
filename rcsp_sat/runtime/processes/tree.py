"""Watching a process together with all that it started.

The work is often done by a descendant: a script may stand before a solver, and in every Windows
virtual environment `sys.executable` is a launcher that starts Python as its child.
"""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

import psutil

_WEIGHING_SECONDS = 0.1  # between two readings of the memory
_SEARCH_SECONDS = 0.25  # between two searches for the descendant that is doing the work
_DYING_SECONDS = 1.0  # the longest wait for killed members to end
_Answer = TypeVar("_Answer")


class ProcessTree:
    """A member that has been seen stays one, even after its parent has gone."""

    def __init__(self, pid: int) -> None:
        self.peak_memory, self._cpu_seconds = 0, 0.0
        self._members: list[psutil.Process] = []
        with contextlib.suppress(psutil.Error):
            self._members.append(psutil.Process(pid))
        self._root = self._members[:1]
        self._used = self._busy_at = self._asked_at = self._searched_at = self._weighed_at = 0.0

    def weigh(self) -> int:
        """Add up the members' resident bytes, if that is due. Return the most seen so far."""
        if time.monotonic() >= self._weighed_at + _WEIGHING_SECONDS:
            self._weighed_at = time.monotonic()
            self._search()
            memory = sum(self._each(lambda member: member.memory_info().rss))
            self.peak_memory = max(self.peak_memory, memory)
            self.cpu_seconds()
        return self.peak_memory

    def cpu_seconds(self) -> float:
        """The processor time of the members, with that of the children they have waited for."""
        used = sum(self._each(lambda member: sum(member.cpu_times()[:4])))
        self._cpu_seconds = max(self._cpu_seconds, used)  # a member that ends takes its own along
        return self._cpu_seconds

    def idle_seconds(self) -> float:
        """How long no member has used processor time, while the tree was being asked."""
        now = time.monotonic()
        if now > self._asked_at + 1:  # it had no job, or the whole run was suspended
            self._busy_at = now
        self._asked_at = now
        if now > max(self._busy_at, self._searched_at) + _SEARCH_SECONDS:
            self._search()
        used = sum(self._each(lambda member: sum(member.cpu_times()[:2])))
        if used != self._used:
            self._used, self._busy_at = used, now
        return now - self._busy_at

    def terminate(self) -> None:
        """Ask every member to end, since a script may not pass the signal on."""
        self._search()
        list(self._each(psutil.Process.terminate))

    def kill(self) -> None:
        """Also wait for the end. `psutil.wait_procs` would take the root's status from `Popen`."""
        self._search()
        list(self._each(psutil.Process.kill))
        deadline = time.monotonic() + _DYING_SECONDS
        while time.monotonic() < deadline and any(
            status != psutil.STATUS_ZOMBIE for status in self._each(psutil.Process.status)
        ):
            time.sleep(0.005)

    def _search(self) -> None:
        """This reads the machine's whole table of processes, so it is done only when needed."""
        self._searched_at = time.monotonic()
        known = [member for member in self._members if member.is_running()]
        for root in self._root:
            with contextlib.suppress(psutil.Error):
                known += root.children(recursive=True) if root in known else []
        self._members = list(dict.fromkeys(known))

    def _each(self, ask: Callable[[psutil.Process], _Answer]) -> Iterator[_Answer]:
        for member in self._members:
            with contextlib.suppress(psutil.Error):
                yield ask(member)
