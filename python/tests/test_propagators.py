"""PySAT's `BooleanEngine` on our solver, propagators that fail, copies and backbones."""

import copy
from itertools import product
from random import Random
from typing import Any

import pytest
import satsolve
from pysat.engines import BooleanEngine, Propagator


def signed(rng: Random, count: int) -> list[int]:
    return [var * rng.choice((-1, 1)) for var in rng.sample(range(1, 11), count)]


@pytest.mark.parametrize("seed", range(60))
def test_the_boolean_engine_leaves_just_the_models_of_its_constraints(seed: int) -> None:
    rng = Random(seed)
    clauses = [signed(rng, 3) for _ in range(12)] + [[var, -var] for var in range(1, 11)]
    bounds = [(signed(rng, 6), rng.randint(2, 4)) for _ in range(3)]
    parity = [abs(lit) for lit in signed(rng, 4)]
    constraints = [*(("linear", [lits[:], most]) for lits, most in bounds)]
    engine = BooleanEngine([*constraints, ("parity", [parity[:], True])], adaptive=seed % 2 == 0)

    def holds(model: set[int]) -> bool:
        return (
            all(model.intersection(clause) for clause in clauses)
            and all(len(model.intersection(lits)) <= most for lits, most in bounds)
            and len(model.intersection(parity)) % 2 == 1
        )

    every = product(*((-var, var) for var in range(1, 11)))
    with satsolve.Solver(bootstrap_with=clauses) as solver:
        solver.connect_propagator(engine)
        engine.setup_observe(solver)
        assert sorted(solver.enum_models()) == [list(it) for it in every if holds(set(it))]
        assert solver.counters()["user_propagations"] + solver.counters()["user_clauses"] > 0


class Failing(Propagator):  # type: ignore[misc]
    def __init__(self, method: str, action: Any) -> None:
        super().__init__()
        self.check_model = lambda model: True
        setattr(self, method, action)


@pytest.mark.parametrize(
    ("method", "action", "error"),
    [
        ("on_assignment", lambda lit, fixed: 1 // 0, ZeroDivisionError),
        ("propagate", lambda: ["one"], TypeError),
        ("propagate", lambda: [7], RuntimeError),
        ("decide", lambda: 1 // 0, ZeroDivisionError),
        ("check_model", lambda model: False, RuntimeError),
    ],
)
def test_a_failing_propagator_ends_the_call_and_no_more(
    method: str, action: Any, error: Any
) -> None:
    with satsolve.Solver(bootstrap_with=[[1, 2]]) as solver:
        solver.connect_propagator(Failing(method, action))
        solver.observe(1)
        with pytest.raises(error):
            solver.solve()
        solver.disconnect_propagator()
        assert solver.solve([-1])


def test_a_deep_copy_is_independent() -> None:
    with satsolve.Solver(bootstrap_with=[[1, 2], [-1, 3]]) as solver:
        assert solver.solve([1])
        twin = copy.deepcopy(solver)
        solver.add_clause([-3])
        assert (solver.backbones(), solver.backbones(assumptions=[1])) == ([-1, 2, -3], None)
    assert (twin.solve([1]), twin.backbones(), twin.backbones([3], [1])) == (True, [], [3])
