"""PySAT's tools and encodings on our solver."""

from random import Random
from typing import Any

import pysat.solvers
import pytest
import satsolve
from pysat.card import CardEnc
from pysat.examples import hitman, lbx, musx, optux, rc2
from pysat.examples.genhard import PHP
from pysat.formula import WCNF, CNFPlus


def use_satsolve(monkeypatch: pytest.MonkeyPatch) -> None:
    for module in (hitman, lbx, musx, optux, rc2):
        monkeypatch.setattr(module, "Solver", satsolve.Solver)


def overconstrained(seed: int, heaviest: int) -> Any:
    rng, problem = Random(seed), WCNF()
    for index in range(90):
        clause = [var * rng.choice((-1, 1)) for var in rng.sample(range(1, 21), 2 + (index < 20))]
        problem.append(clause, weight=None if index < 20 else rng.randint(1, heaviest))
    return problem


def is_satisfiable(clauses: list[list[int]]) -> bool:
    with pysat.solvers.Solver(name="cadical300", bootstrap_with=clauses) as peer:
        return bool(peer.solve())


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("tuning", [{}, {"adapt": True, "exhaust": True, "minz": True, "trim": 2}])
def test_rc2_finds_the_optimum(
    monkeypatch: pytest.MonkeyPatch, seed: int, tuning: dict[str, int]
) -> None:
    problem = overconstrained(seed, 1 + 4 * (seed % 3))
    with rc2.RC2(problem.copy(), solver="cadical300") as peer:
        peer.compute()
    use_satsolve(monkeypatch)
    with (rc2.RC2Stratified if seed % 3 == 2 else rc2.RC2)(problem.copy(), **tuning) as search:
        model = set(search.compute())
        assert isinstance(search.oracle, satsolve.Solver) and search.oracle_time() > 0
    assert not any(model.isdisjoint(clause) for clause in problem.hard)
    costs = zip(problem.soft, problem.wght, strict=True)
    assert sum(weight for soft, weight in costs if model.isdisjoint(soft)) == peer.cost > 0


@pytest.mark.parametrize("seed", range(4))
def test_musx_and_lbx_find_minimal_sets(monkeypatch: pytest.MonkeyPatch, seed: int) -> None:
    use_satsolve(monkeypatch)
    problem = overconstrained(seed, 1)
    with musx.MUSX(problem.copy(), verbosity=0) as extractor:
        assert isinstance(extractor.oracle, satsolve.Solver)
        core = [problem.soft[number - 1] for number in extractor.compute()]
    assert not is_satisfiable(problem.hard + core)
    assert all(is_satisfiable(problem.hard + core[:i] + core[i + 1 :]) for i in range(len(core)))

    with lbx.LBX(problem.copy()) as corrector:
        dropped = corrector.compute()
    kept = [soft for number, soft in enumerate(problem.soft, 1) if number not in dropped]
    assert is_satisfiable(problem.hard + kept)
    assert not any(is_satisfiable([*problem.hard, *kept, problem.soft[n - 1]]) for n in dropped)


def test_hitman_gets_minimal_sets_from_phases(monkeypatch: pytest.MonkeyPatch) -> None:
    use_satsolve(monkeypatch)
    with hitman.Hitman([[1, 2, 3], [1, 4], [5, 6]], solver="cadical300", htype="sat") as sets:
        found = sorted(sorted(hit) for hit in sets.enumerate())
    assert found == [[1, 5], [1, 6], [2, 4, 5], [2, 4, 6], [3, 4, 5], [3, 4, 6]]


def test_encodings_and_native_constraints_count_alike() -> None:
    lits, native = list(range(1, 8)), CNFPlus()
    native.append([lits, 2], is_atmost=True)
    native.append([1, 2])
    for formula in (native, [*CardEnc.atmost(lits, 2), [1, 2]]):
        with satsolve.Solver(bootstrap_with=formula) as solver:
            assert len(list(solver.enum_models(projection=lits))) == 13


def test_the_proof_has_the_lines_that_pysat_gives() -> None:
    with satsolve.Solver(bootstrap_with=PHP(4), with_proof=True) as solver:
        assert not solver.solve()
        lines = solver.get_proof() or []
    assert "0" in lines and len(lines) > 1 and all(line.endswith("0") for line in lines)
