"""Which engines have failed in a run, and what follows from that."""

from rcsp_sat.model.errors import CompilerError
from rcsp_sat.runtime.processes.child import Finished


class Faults:
    """`lost` holds the engines that cannot run on this machine, with the reason."""

    def __init__(self) -> None:
        self.failures: list[tuple[str, Finished]] = []  # another try may succeed
        self.lost: dict[str, str] = {}
        self._hung: set[str] = set()

    def record(self, engine: str, ending: Finished) -> str:
        """Return what to tell the user."""
        if ending.kind is CompilerError:
            self.lost[engine] = str(ending.failure)
            return next(iter(self.lost.values()))  # they share one cause, which is told once
        self.failures.append((engine, ending))
        return f"the {engine} engine failed, and the run went on: {ending.failure}"

    def record_hang(self, engine: str) -> str:
        """Return what to tell the user."""
        self._hung.add(engine)
        return f"the {engine} engine hung; the run went on without it"

    def has_failed(self, engine: str) -> bool:
        return engine in {*self.lost, *self._hung, *(name for name, _ in self.failures)}
