"""Random sequences of calls beside PySAT's CaDiCaL, with every model and core checked.

SATSOLVE_SEQUENCES sets their number.
"""

import itertools
import os
from random import Random

import pysat.solvers
import satsolve

EAGER = {"eliminate_delay": 0, "eliminate_interval": 5, "probe_interval": 3, "simplify_delay": 0}


class Session:
    """Our solver, and a peer that gets every constraint as plain clauses."""

    def __init__(self, seed: int) -> None:
        self.rng = Random(seed)
        self.variables = self.rng.choice((6, 15, 40, 90))
        self.solver = satsolve.Solver()
        self.solver.configure(EAGER if seed % 2 else {})
        self.peer = pysat.solvers.Solver(name="cadical300")
        self.clauses: list[list[int]] = []
        self.assumptions: list[int] = []

    def lits(self, count: int) -> list[int]:
        return [
            self.rng.randint(1, self.variables) * self.rng.choice((-1, 1)) for _ in range(count)
        ]

    def note(self, clause: list[int]) -> None:
        self.clauses.append(clause)
        self.peer.add_clause(clause)

    def add_clauses(self) -> None:
        for _ in range(self.rng.randint(1, self.variables // 2)):
            clause = self.lits(self.rng.choices((1, 2, 3, 5), (1, 12, 100, 10))[0])
            self.solver.add_clause(clause)
            self.note(clause)

    def add_constraint(self) -> None:
        lits, is_xor = self.lits(self.rng.randint(2, 6)), self.rng.random() < 0.5
        weights = [self.rng.choice((1, 1, 1, 2, -3, 1000)) for _ in lits]
        bound = self.rng.randint(0, max(sum(weights), 1))
        if is_xor:
            self.solver.add_xor_clause(lits, bound % 2 == 1)
        else:
            self.solver.add_atmost(lits, bound, weights)
        for values in itertools.product((0, 1), repeat=len(lits)):
            total = sum(weight * value for weight, value in zip(weights, values, strict=True))
            if sum(values) % 2 != bound % 2 if is_xor else total > bound:
                self.note([-lit if value else lit for lit, value in zip(lits, values, strict=True)])

    def vary_assumptions(self) -> list[int]:
        kept = self.assumptions[: self.rng.randint(0, 4)]
        self.assumptions = kept + self.lits(self.rng.randint(0, 3))
        return self.assumptions

    def judge(self, status: bool) -> None:
        assert status == self.peer.solve(self.assumptions)
        if status:
            model = set(self.solver.get_model() or ())
            assert sorted(map(abs, model)) == list(range(1, self.solver.nof_vars() + 1))
            assert model.issuperset(self.assumptions)
            assert not any(model.isdisjoint(clause) for clause in self.clauses)
        else:
            core = self.solver.get_core() or []
            assert set(core) <= set(self.assumptions)
            assert not self.peer.solve(core)

    def solve(self) -> None:
        for _ in range(self.rng.randint(1, 5)):
            self.judge(self.solver.solve(self.vary_assumptions()))

    def solve_limited(self) -> None:
        budgets = (self.solver.conf_budget, self.solver.dec_budget, self.solver.prop_budget)
        self.rng.choice(budgets)(self.rng.randint(-1, 6))
        status = self.solver.solve_limited(self.vary_assumptions())
        if status is not None:
            self.judge(status)

    def propagate(self) -> None:
        is_consistent, implied = self.solver.propagate(self.vary_assumptions())
        if not is_consistent:
            assert not self.peer.solve(self.assumptions)
        for lit in implied[-3:]:
            assert not self.peer.solve([*self.assumptions, -lit])

    def steer(self) -> None:
        if self.rng.random() < 0.5:
            self.solver.set_phases(self.lits(3))
        else:
            self.solver.configure({"seed": self.rng.randint(0, 99)})

    def run(self) -> None:
        steps = {
            self.add_clauses: 30,
            self.add_constraint: 6,
            self.solve: 30,
            self.solve_limited: 6,
            self.propagate: 6,
            self.steer: 1,
        }
        for step in self.rng.choices(list(steps), list(steps.values()), k=self.rng.randint(1, 40)):
            step()


def test_sequences_agree_with_cadical() -> None:
    totals = dict.fromkeys(("conflicts", "restored", "repaired", "reused_assumptions"), 0)
    sequences = int(os.environ.get("SATSOLVE_SEQUENCES", "500"))
    for seed in range(sequences):
        session = Session(seed)
        try:
            session.run()
        except AssertionError as error:
            raise AssertionError(f"seed {seed}") from error
        counters = session.solver.counters()
        totals = {name: total + counters[name] for name, total in totals.items()}
    assert min(totals.values()) > sequences, totals
