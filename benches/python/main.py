"""The Python package beside PySAT's newest CaDiCaL, in turn, by processor time.

Usage: python benches/python/main.py [TASK...] [--circuit FILE.aig]

CaDiCaL takes hours over the default number of small calls, so try `--calls 1000` first.
"""

import argparse
import gc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random
from time import process_time
from typing import Any
from unittest import mock

import circuits
import maxsat
import pysat.solvers
import satsolve
from pysat.examples import rc2

PEER = "cadical300"
Maker = Callable[..., Any]
Times = tuple[float, float]


def compare(title: str, work: Callable[[Maker], object]) -> Times:
    """Run `work` with each solver's class. Both must come to the same result."""
    results, seconds = [], []
    makers: list[Maker] = [satsolve.Solver, pysat.solvers.Solver]
    for make in makers:
        gc.collect()
        start = process_time()
        results.append(work(partial(make, name=PEER)))
        seconds.append(process_time() - start)
    if results[0] != results[1]:
        raise SystemExit(f"{title}: the solvers disagree")
    report(title, (seconds[0], seconds[1]))
    return seconds[0], seconds[1]


def report(title: str, times: Times) -> None:
    own, peer = times
    print(f"{title}: {own:.2f} s, CaDiCaL {peer:.2f} s, {own / peer:.2f}x", flush=True)


def optimum(problem: Any, make: Maker) -> int:
    with mock.patch.object(rc2, "Solver", make), rc2.RC2(problem.copy(), solver=PEER) as search:
        search.compute()
        return int(search.cost)


def run_rc2(args: argparse.Namespace) -> None:
    times = [
        compare(f"  {family.__name__} {seed}", partial(optimum, family(Random(seed), size)))
        for family, size in maxsat.FAMILIES
        for seed in range(args.seeds)
    ]
    report(f"RC2 on {len(times)} problems", (sum(t[0] for t in times), sum(t[1] for t in times)))


def ask(clauses: list[list[int]], queries: list[list[int]], make: Maker) -> list[bool]:
    with make(bootstrap_with=clauses) as solver:
        return [solver.solve(query) for query in queries]


def run_calls(args: argparse.Namespace) -> None:
    rng = Random(0)
    gates: list[list[int]] = []
    for gate in range(3001, 36_335):
        a, b = maxsat.random_clause(rng, gate - 1, 2)
        gates += [[-gate, a], [-gate, b], [gate, -a, -b]]
    clauses = [maxsat.random_clause(rng, 33_333, 3) for _ in range(100_000)]
    free = [maxsat.random_clause(rng, 33_333, 5) for _ in range(args.calls)]
    doomed = [query[:2] + [-lit for lit in rng.choice(clauses)] for query in free]
    compare(f"{args.calls} calls that break a clause", partial(ask, clauses, doomed))
    compare(f"{args.calls} calls on a random circuit", partial(ask, gates, free))
    compare(f"{args.calls} calls on random 3-SAT", partial(ask, clauses, free))


def check(frames: list[circuits.Frame], make: Maker) -> int | None:
    with make() as solver:
        return circuits.first_bad_frame(solver, frames)


def run_bmc(args: argparse.Namespace) -> None:
    tasks = [("two queues", circuits.queues(3, 8), 14), ("a bank", circuits.bank(2, 6), 8)]
    if args.circuit:
        tasks.append((args.circuit.name, circuits.read_aiger(args.circuit), args.bound))
    for name, circuit, bound in tasks:
        compare(f"{bound} frames of {name}", partial(check, circuits.unroll(circuit, bound)))


def add(clauses: list[list[int]], make: Maker) -> bool:
    """Ends with a trivial call, since satsolve takes the clauses in only then."""
    with make() as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return bool(solver.propagate([1, -1])[0])


def run_add(_: argparse.Namespace) -> None:
    rng = Random(0)
    clauses = [maxsat.random_clause(rng, 300_000, 3) for _ in range(1_000_000)]
    compare("adding a million clauses", partial(add, clauses))


def main() -> None:
    tasks = {"add": run_add, "calls": run_calls, "bmc": run_bmc, "rc2": run_rc2}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", metavar="TASK", help=f"any of {', '.join(tasks)}")
    parser.add_argument("--circuit", type=Path, help="a further circuit, in binary AIGER")
    parser.add_argument("--bound", type=int, default=10, help="the frames of that circuit")
    parser.add_argument("--calls", type=int, default=100_000, help="the number of small calls")
    parser.add_argument("--seeds", type=int, default=4, help="the problems of each MaxSAT family")
    args = parser.parse_args()
    if unknown := set(args.tasks) - set(tasks):
        parser.error(f"there is no task {unknown.pop()}")
    for name in args.tasks or tasks:
        tasks[name](args)


if __name__ == "__main__":
    main()
