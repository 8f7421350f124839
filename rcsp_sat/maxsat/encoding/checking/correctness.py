"""Whether clauses are sound and complete for their shape, decided by SAT.

Sound clauses allow no assignment that breaks a limit, and complete ones allow every other. It is
completeness that a proof of optimality rests on: a solution is rescored, but a lost one is lost.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import networkx
from pysat.solvers import Solver

from rcsp_sat.maxsat.encoding.checking.shape import Cnf, Shape

_SAT_SOLVER = "glucose4"
_PROPAGATIONS = 3_000_000  # for each proof; past them, the examples are all the evidence
_NewVariable = Callable[[], int]


@dataclass(frozen=True)
class Finding:
    """With no `counterexample`, the property is proved, or else has only passed the examples."""

    counterexample: set[int] | None = None
    is_proved: bool = False

    def __str__(self) -> str:
        return "no" if self.counterexample is not None else "proved" if self.is_proved else "tested"


@dataclass(frozen=True)
class Correctness:
    shape: Shape
    sound: Finding
    complete: Finding

    @property
    def fault(self) -> str | None:
        for verb, finding in (("allows", self.sound), ("forbids", self.complete)):
            if finding.counterexample is not None:
                return f"for {self.shape} it {verb} {self.shape.describe(finding.counterexample)}"
        return None


def check_clauses(clauses: Cnf, shape: Shape) -> Correctness:
    """Try examples, and then have a SAT solver look for what they miss."""
    examples, is_exhaustive = shape.examples()
    examples += _forbidden_outright(clauses, shape)
    wrong: dict[bool, Finding] = {}  # by whether the assignment should be allowed
    with Solver(_SAT_SOLVER, bootstrap_with=clauses) as solver:

        def allows(true: set[int]) -> bool:
            return bool(solver.solve(shape.literals(true)))

        for true in examples:
            if (is_valid := not shape.unlifted(true)) not in wrong and allows(true) != is_valid:
                wrong[is_valid] = Finding(true)
        sound = wrong.get(False) or _soundness(clauses, shape)
        if is_exhaustive or True in wrong:
            return Correctness(shape, sound, wrong.get(True, Finding(is_proved=True)))
        return Correctness(shape, sound, _completeness(clauses, shape, allows))


def _forbidden_outright(clauses: Cnf, shape: Shape) -> Iterator[set[int]]:
    """Valid assignments that fail a clause of inputs alone. A sample would seldom hit one."""
    lifting = {*range(shape.length + 1, shape.inputs + 1)}
    for clause in clauses:
        if max(map(abs, clause)) <= shape.inputs:
            true = {-it for it in clause if it < 0} | (lifting - {*clause})
            yield from [] if shape.unlifted(true) else [true]


def _soundness(clauses: Cnf, shape: Shape) -> Finding:
    """Look for a model in which a limit is broken."""
    new, query = _unused_variables(clauses, shape), list(clauses)
    query.append(list(_broken_limits(shape, new, query)))
    return _search(query, shape)


def _completeness(clauses: Cnf, shape: Shape, allows: Callable[[set[int]], bool]) -> Finding:
    """Every valid input must have some values of the new variables, which no one SAT call can ask.

    So guess those values as a function of the input, a Skolem function, and look for a valid input
    on which it breaks a clause. If there is none, that is a proof. If the clauses allow that input
    after all, the guess was bad, and the next has the new variables negated.
    """
    negated = [[it if abs(it) <= shape.inputs else -it for it in clause] for clause in clauses]
    for guess in (clauses, negated):
        new, query = _unused_variables(guess, shape), Cnf()
        query += [[-it] for it in list(_broken_limits(shape, new, query))]
        query.append(list(_failing_clauses(guess, shape.inputs, new, query)))
        finding = _search(query, shape)
        if finding.counterexample is None or not allows(finding.counterexample):
            return finding
    return Finding()


def _failing_clauses(clauses: Cnf, inputs: int, new: _NewVariable, query: Cnf) -> Iterator[int]:
    """Set each new variable in turn, true only if a clause needs it. Yield flags for the rest."""
    rank = _definition_order(clauses, inputs)
    reasons: dict[int, list[int]] = {variable: [] for variable in rank}
    for clause in clauses:
        last = max(clause, key=lambda it: rank.get(abs(it), -1))
        others = [it for it in clause if it != last] if last in rank else clause
        all_false = new()
        query += [[-all_false, -it] for it in others]
        if last in rank and -last not in clause:
            query += [[last, *others]]
            reasons[last].append(all_false)
        elif last not in rank:
            yield all_false
    query += [[-variable, *own] for variable, own in reasons.items()]


def _definition_order(clauses: Cnf, inputs: int) -> dict[int, int]:
    """A new variable comes after those that imply it; in a circle, after those made before it."""
    graph = networkx.DiGraph()
    for clause in clauses:
        graph.add_nodes_from(abs(it) for it in clause if abs(it) > inputs)
        causes = [-it for it in clause if it < -inputs]
        graph.add_edges_from(itertools.product(causes, (it for it in clause if it > inputs)))
    circles = networkx.condensation(graph)
    members = networkx.get_node_attributes(circles, "members")
    ordered = networkx.lexicographical_topological_sort(circles, key=lambda it: min(members[it]))
    variables = (variable for circle in ordered for variable in sorted(members[circle]))
    return {variable: at for at, variable in enumerate(variables)}


def _broken_limits(shape: Shape, new: _NewVariable, query: Cnf) -> Iterator[int]:
    """For each limit, a variable that is true exactly when it is broken.

    The counter is written out here, so that it shares no mistake with any encoder.
    """
    true = new()
    query.append([true])
    for group, lifting in shape.limits:
        at_least = [true, *[-true] * (shape.bound + 1)]
        for seen, literal in enumerate(group, 1):
            lowest = max(1, shape.bound + 1 - (shape.size - seen))
            for count in range(min(seen, shape.bound + 1), lowest - 1, -1):
                before, nearly, now = at_least[count], at_least[count - 1], new()
                query += [[-before, now], [-nearly, -literal, now]]
                query += [[-now, nearly], [-now, before, literal]]
                at_least[count] = now
        broken = new()
        query += [[-broken, it] for it in (at_least[-1], *(-it for it in lifting))]
        query.append([broken, -at_least[-1], *lifting])
        yield broken


def _unused_variables(clauses: Cnf, shape: Shape) -> _NewVariable:
    top = max([shape.inputs, *(max(map(abs, clause)) for clause in clauses)])
    return itertools.count(top + 1).__next__


def _search(query: Cnf, shape: Shape) -> Finding:
    """The inputs of a model are the counterexample."""
    if [] in query:
        return Finding(is_proved=True)
    with Solver(_SAT_SOLVER, bootstrap_with=query) as solver:
        solver.prop_budget(_PROPAGATIONS)
        if answer := solver.solve_limited():
            return Finding({it for it in solver.get_model()[: shape.inputs] if it > 0})
        return Finding(is_proved=answer is False)
