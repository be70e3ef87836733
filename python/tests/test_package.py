"""The package by itself: its functions, constraints, files, refusals and interrupts.

SATSOLVE names the `satsolve` command, which checks proofs.
"""

import copy
import doctest
import gzip
import itertools
import os
import re
import signal
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

import numpy
import pycosat
import pytest
import satsolve
from pysat.examples import rc2
from pysat.examples.genhard import PHP


def random_clauses(seed: int, variables: int, count: int, size: int = 3) -> list[list[int]]:
    rng = Random(seed)
    picks = (rng.sample(range(1, variables + 1), size) for _ in range(count))
    return [[var * rng.choice((-1, 1)) for var in pick] for pick in picks]


HARD = random_clauses(0, 300, 7500, size=5)


def test_the_examples_in_docstrings_hold() -> None:
    for module in (satsolve, satsolve._solver):
        failed, attempted = doctest.testmod(module)
        assert failed == 0 and attempted > 0


def test_the_examples_in_the_manual_hold(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(Path(__file__).parents[2])
    # So that the example's change to it is undone.
    monkeypatch.setattr(rc2, "Solver", rc2.Solver)
    manual = Path("docs/library.md").read_text()
    examples = re.findall(r"```python\n(import satsolve\n.*?)```", manual, re.DOTALL)
    assert len(examples) == 2
    for example in examples:
        exec(example, {})


@pytest.mark.parametrize("seed", range(20))
def test_the_functions_stand_in_for_pycosat(seed: int) -> None:
    clauses = random_clauses(seed, 9, 20 + 2 * seed)
    expected = sorted(pycosat.itersolve(clauses, vars=10))
    assert sorted(satsolve.itersolve(iter(clauses), vars=10)) == expected
    assert satsolve.solve(clauses, vars=10, threads=1 + seed % 2) in (expected or ["UNSAT"])


def test_the_functions_at_their_edges() -> None:
    assert satsolve.solve([]) == [] and list(satsolve.itersolve([])) == [[]]
    assert satsolve.solve([[]]) == "UNSAT" and list(satsolve.itersolve([[1], [-1]])) == []
    assert satsolve.solve(HARD, prop_limit=100) == "UNKNOWN"
    assert list(satsolve.itersolve(HARD, prop_limit=100)) == []


@pytest.mark.parametrize("seed", range(120))
def test_constraints_have_just_their_models(seed: int) -> None:
    rng = Random(seed)
    lits = [rng.randint(1, 8) * rng.choice((-1, 1)) for _ in range(rng.randint(0, 10))]
    heaviest = rng.choice((1, 4, 10**4, 2**59))
    weights = [rng.randint(1 if seed % 3 else -heaviest, heaviest) for _ in lits]
    bound = rng.randint(-1, sum(map(abs, weights)) // 2 + 1)
    xor = [rng.randint(1, 8) * rng.choice((-1, 1)) for _ in range(rng.randint(1, 12))]

    def fits(model: tuple[int, ...]) -> bool:
        total = sum(weight for lit, weight in zip(lits, weights, strict=True) if lit in model)
        return total <= bound and sum(lit in model for lit in xor) % 2 == seed % 2

    with satsolve.Solver() as solver:
        solver.add_atmost(lits, bound, weights)
        solver.add_xor_clause(xor, seed % 2 == 1)
        for model in itertools.product(*((-var, var) for var in range(1, 9))):
            assert solver.solve(model) == fits(model)
        assert solver.nof_vars() == 8


def test_long_xor_constraints_reach_gaussian_elimination() -> None:
    rng, total = Random(1), set[int]()
    with satsolve.Solver() as solver:
        for _ in range(150):
            xor = rng.sample(range(1, 201), 8)
            solver.add_xor_clause(xor, False)
            total ^= set(xor)
        solver.add_xor_clause(total, True)
        solver.conf_budget(1000)
        assert solver.solve_limited() is False


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        (0, ValueError),
        (2**28 + 1, ValueError),
        (-(2**31), ValueError),
        (10**5000, ValueError),
        (2.0, TypeError),
        (numpy.float64(2), TypeError),
        (True, TypeError),
        ("2", TypeError),
        (None, TypeError),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_bad_literal_is_refused_and_adds_nothing(bad: Any, error: type[Exception]) -> None:
    solver = satsolve.Solver()
    calls: list[Callable[[Any], object]] = [
        solver.add_clause,
        solver.add_xor_clause,
        solver.solve,
        solver.propagate,
        solver.set_phases,
        lambda lits: solver.add_atmost(lits, 0),
        lambda lits: solver.append_formula([lits]),
        lambda lits: satsolve.solve([lits]),
        lambda lits: satsolve.itersolve([lits]),
    ]
    for call in calls:
        with pytest.raises(error, match="literal"):
            call([1, bad])
    solver.add_clause([-1])
    assert solver.solve() and solver.get_model() == [-1] and solver.nof_clauses() == 1


def test_numpy_integers_and_the_largest_variable_work() -> None:
    assert satsolve.solve(numpy.array([[1, 2], [-1, -1]], dtype=numpy.int8)) == [-1, 2]
    with satsolve.Solver(bootstrap_with=[(numpy.uint64(2**28), numpy.int32(5))]) as solver:
        assert solver.solve(numpy.array([-5])) and solver.get_values([2**28, 5]) == [2**28, -5]


def test_a_deleted_solver_says_so() -> None:
    with satsolve.Solver() as solver:
        pass
    solver.delete()
    for call in (solver.solve, solver.get_model, solver.get_status, lambda: solver.add_clause([1])):
        with pytest.raises(RuntimeError, match="deleted"):
            call()


def test_options_are_keywords() -> None:
    with satsolve.Solver(bootstrap_with=PHP(4), preset="plain", seed=3, minimize=False) as solver:
        assert not solver.solve()
        assert solver.accum_stats()["conflicts"] > 0 and solver.counters()["minimized"] == 0
    with pytest.raises(TypeError, match="no option 'sead'"):
        satsolve.Solver(sead=3)
    with pytest.raises(ValueError, match="true or false"):
        satsolve.solve([], eliminate=7)


def test_a_clause_can_report_a_refutation() -> None:
    with satsolve.Solver(bootstrap_with=[[1, 2], [-2]]) as solver:
        assert solver.add_clause([3], no_return=False) is True
        assert solver.add_clause([-1, -3], no_return=False) is False


def test_files_are_read_as_the_command_reads_them(tmp_path: Path) -> None:
    path = tmp_path / "formula"
    path.write_bytes(gzip.compress(b"c ind 1 2 0\np cnf 7 2\n1 -2 0\nx1 2 3 4 5 6 0\n"))
    formula = satsolve.read(path)
    assert formula.clauses[: formula.own_clauses] == [[1, -2]]
    assert (formula.xors, formula.projection) == ([[1, 2, 3, 4, 5, 6]], [1, 2])
    assert [len(model) for model in satsolve.itersolve(formula)] == [7] * 48
    path.write_text("p inccnf\n1 2 0\na -1 0\n")
    assert satsolve.read(path).queries == [(1, [-1])]
    path.write_text("p cnf 2 2\n1 2 0\n")
    assert satsolve.read(path, relaxed=True).warnings == ["2 clauses declared, 1 found"]
    path.write_text("p cnf 2 1\n1 b 0\n")
    with pytest.raises(ValueError, match="formula, line 2"):
        satsolve.read(path)
    with pytest.raises(FileNotFoundError):
        satsolve.read(tmp_path / "missing")


@pytest.mark.parametrize("is_binary", [False, True])
def test_a_proof_is_whole_as_soon_as_the_call_returns(tmp_path: Path, is_binary: bool) -> None:
    formula, proof = tmp_path / "formula.cnf", tmp_path / "proof"
    PHP(5).to_file(formula)
    *most, last = satsolve.read(formula)
    with satsolve.Solver(bootstrap_with=most, proof=proof, binary_proof=is_binary) as solver:
        with pytest.raises(ValueError, match="proof"):
            solver.add_xor_clause([1, 2])
        assert solver.solve()
        solver.add_clause(last)
        assert not solver.solve()
        subprocess.run(
            [os.environ.get("SATSOLVE", "satsolve"), "check", formula, proof], check=True
        )
    with pytest.raises(FileNotFoundError):
        satsolve.Solver(proof=tmp_path / "missing" / "proof")


def test_another_thread_runs_and_interrupts() -> None:
    solver, refusals = satsolve.Solver(bootstrap_with=HARD), []

    def interrupt_once_busy() -> None:
        try:
            while True:
                solver.nof_vars()
        except RuntimeError as error:
            refusals.append(str(error))
        solver.interrupt()

    thread = threading.Thread(target=interrupt_once_busy)
    thread.start()
    assert solver.solve_limited(expect_interrupt=True) is None
    thread.join()
    assert "busy" in refusals[0] and solver.solve_limited([1, -1]) is None
    solver.clear_interrupt()
    assert solver.solve_limited([1, -1]) is False


def test_ctrl_c_ends_any_call_and_leaves_the_solver_usable() -> None:
    # A shell's background job inherits an ignored SIGINT, and Python then installs no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    solver = satsolve.Solver(bootstrap_with=HARD)
    for call in (
        solver.solve,
        lambda: solver.solve_limited([1]),
        lambda: satsolve.solve(HARD, threads=2),
        lambda: next(satsolve.itersolve(HARD)),
    ):
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            call()
    assert solver.get_status() is None and not solver.solve([-lit for lit in HARD[0]])


def test_time_and_conflicts_limit_a_call() -> None:
    assert satsolve.solve(HARD, time=0.05) == "UNKNOWN"
    assert satsolve.solve(HARD, conflicts=10) == "UNKNOWN"
    assert satsolve.solve([[1]], time=10, conflicts=10) == [1]
    assert list(satsolve.itersolve(HARD, time=0.05)) == []
    assert satsolve.Solver(bootstrap_with=HARD, time=0.05).solve_limited() is None


def test_itersolve_projects() -> None:
    models = satsolve.itersolve([[1, 2, 3, 4]], projection=[3, 1])
    assert sorted(models) == [[-3, -1], [-3, 1], [3, -1], [3, 1]]


def test_a_refuting_clause_withdraws_the_model() -> None:
    solver = satsolve.Solver(bootstrap_with=[[1]])
    solver.start_mode(warm=True)
    solver.configure({"elim": 0, "ternary": 0, "restartint": 5})
    assert solver.solve() and solver.add_clause([-1], no_return=False) is False
    assert (solver.get_status(), solver.get_model()) == (False, None)


def test_a_shallow_copy_does_not_share_the_solver() -> None:
    with pytest.raises(TypeError):
        copy.copy(satsolve.Solver())


def test_a_proof_overwrites_no_formula(tmp_path: Path) -> None:
    path = tmp_path / "formula"
    path.write_text("p cnf 1 1\n1 0\n")
    with pytest.raises(FileExistsError):
        satsolve.Solver(proof=path)
    assert path.read_text().startswith("p cnf")
