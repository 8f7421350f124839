"""HiGHS on one thread, with the tightest big M for each window."""

import math
import time

from peers.model import PeerModel
from rcsp_sat.engines.protocol import Bounded, Found, Link, Task


class Highs:
    name = "highs"
    interruptible = True  # it keeps its own time, and may need a moment to hand over its answer

    def run(self, task: Task, link: Link) -> None:
        import highspy

        deadline = time.monotonic() + task.seconds
        peer, highs = PeerModel(task), highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(option, value)
        highs.addVars(peer.size, [0] * peer.size, [1] * peer.size)
        highs.changeColsIntegrality(peer.size, list(range(peer.size)), [1] * peer.size)

        def add_row(low: float, high: float, terms: list[int], less: dict[int, int]) -> None:
            factors = [1] * len(terms) + [-factor for factor in less.values()]
            highs.addRow(low, high, len(factors), [*terms, *less], factors)

        for equation in peer.equations:
            defined = {} if equation.defines is None else {equation.defines: 1}
            add_row(equation.total, equation.total, equation.terms, defined)
        for window in peer.windows:
            big_m = window.most - window.limit
            add_row(-math.inf, window.limit, window.terms, {window.violated: big_m})
            highs.changeColCost(window.violated, window.weight)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: link.send(Found(peer.decode(event.data_out.mip_solution)))
        )
        highs.setOptionValue("random_seed", task.seed)
        highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            link.send(Found(peer.decode(highs.getSolution().col_value)))
        if math.isfinite(info.mip_dual_bound):
            link.send(Bounded(math.ceil(info.mip_dual_bound - 0.01)))
