"""An incremental solver with the methods of PySAT's."""

import copy
import os
import tempfile
from collections.abc import Iterator, Mapping
from time import process_time
from typing import NoReturn, SupportsIndex, TypeVar

from ._arguments import (
    Budgets,
    Clauses,
    Literals,
    Option,
    Weights,
    add_at_most,
    add_formula,
    limit,
    settings,
    variables,
)
from ._native import Engine
from ._propagator import Connection, Propagator

_Self = TypeVar("_Self", bound="Solver")


class Solver:
    """A SAT solver that takes more clauses between calls, and keeps what it has learned.

    >>> with Solver(bootstrap_with=[[-1, 2], [-2, 3]]) as solver:
    ...     solver.solve([1]), solver.get_model(), solver.solve([1, -3]), solver.get_core()
    (True, [1, 2, 3], False, [1, -3])

    A literal is any integer but zero, up to 2**28 in size. Anything else raises `TypeError` or
    `ValueError`, and adds nothing of its clause. A deleted solver raises `RuntimeError`.

    Other threads run while a solver solves, but of that solver they may call only `interrupt` and
    `clear_interrupt`. Ctrl-C raises `KeyboardInterrupt`, after which the solver can go on.

    Args:
        name: ignored. PySAT's tools pass the name of a solver here.
        bootstrap_with: the first clauses, as for `append_formula`.
        use_timer: whether to measure `time` and `time_accum`.
        with_proof: whether to keep a proof for `get_proof`.
        proof: a file for a DRAT proof, to be checked against all clauses ever added. It is
            up to date after each call that returns `False`.
        binary_proof: whether that file is binary instead of text.
        incr, warm_start, native_card, sync_with: ignored. They tune some of PySAT's solvers.
        options: those of the command line, such as `seed=7`, `eliminate=False` or `preset="sat"`.
            `time`, `conflicts`, `decisions` and `propagations` limit each `solve_limited`.
    """

    def __init__(
        self,
        name: str = "satsolve",
        bootstrap_with: Clauses | None = None,
        use_timer: bool = False,
        *,
        with_proof: bool = False,
        proof: str | os.PathLike[str] | None = None,
        binary_proof: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
        **options: Option,
    ) -> None:
        if not isinstance(name, str):
            raise TypeError("the first argument is a name; pass clauses as bootstrap_with=...")
        if with_proof and binary_proof:
            raise ValueError("get_proof needs a text proof, so with_proof excludes binary_proof")
        self._budgets = Budgets().updated(options)
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        if with_proof and proof is None:
            self._folder = tempfile.TemporaryDirectory(prefix="satsolve-")
            proof = os.path.join(self._folder.name, "proof")
        self._proof = None if proof is None else os.path.abspath(proof)
        self._keeps_proof = with_proof
        self._engine = Engine(settings(options), self._proof, binary_proof)
        self._status: bool | None = None
        self._connection: Connection | None = None
        self._is_solving = False
        self._uses_timer = use_timer
        self._time = self._total_time = 0.0
        if bootstrap_with is not None:
            add_formula(self._engine, bootstrap_with)

    def __enter__(self: _Self) -> _Self:
        self._engine.check_open()
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a solver cannot be pickled; copy.deepcopy copies it")

    def __deepcopy__(self: _Self, memo: dict[int, object]) -> _Self:
        """An independent solver with all that this one has learned, and a copy of its propagator.

        It writes no proof, and has no answer until its first call.
        """
        twin = memo[id(self)] = object.__new__(type(self))
        fresh = {"_folder": None, "_proof": None, "_keeps_proof": False, "_status": None}
        state = {**vars(self), **fresh, "_engine": None}
        vars(twin).update(copy.deepcopy(state, memo), _engine=self._engine.copy())
        return twin

    def delete(self) -> None:
        """Close the proof and free the solver. Deleting it again does nothing."""
        self._engine.close()
        if self._folder is not None:
            self._folder.cleanup()

    def configure(self, parameters: Mapping[str, Option]) -> None:
        """Change options. Clauses stay, and the solver's heuristics start afresh.

        The option names of CaDiCaL and Kissat work too. One without a like here has no effect.
        """
        budgets = self._budgets.updated(parameters)
        if tuning := settings(parameters):
            self._engine.configure(tuning)
        self._engine.check_open()
        self._budgets = budgets

    def start_mode(self, warm: bool = False) -> None:
        """Do nothing. Every call starts from what the last one has learned, and its phases."""
        self._engine.check_open()

    def add_clause(self, clause: Literals, no_return: bool = True) -> bool | None:
        """Add a clause.

        With `no_return=False`, return `False` if unit propagation now refutes the formula.
        """
        self._engine.add_clause(clause)
        return None if no_return else self._is_consistent()

    def append_formula(self, formula: Clauses, no_return: bool = True) -> bool | None:
        """Add a list of clauses, a `Formula`, or PySAT's `CNF` or `CNFPlus`.

        If one clause is refused, those before it stay. `no_return` is as for `add_clause`.
        """
        add_formula(self._engine, formula)
        return None if no_return else self._is_consistent()

    def add_atmost(
        self,
        lits: Literals,
        k: SupportsIndex,
        weights: Weights | None = None,
        no_return: bool = True,
    ) -> bool | None:
        """Add that at most `k` of `lits` are true, or that their `weights` add up to at most `k`.

        A literal counts as often as it is listed. The encoding takes none of your variables.
        """
        add_at_most(self._engine, lits, k, weights)
        return None if no_return else self._is_consistent()

    def _is_consistent(self) -> bool:
        is_consistent = self._engine.is_consistent()
        if not is_consistent:
            self._status = False
        return is_consistent

    def add_xor_clause(self, lits: Literals, value: bool = True) -> None:
        """Add that an odd number of `lits` are true, or with `value=False` an even number."""
        self._engine.add_xor(lits, bool(value))

    def supports_atmost(self) -> bool:
        """Whether `add_atmost` and `add_xor_clause` work, as they do unless there is a proof."""
        self._engine.check_open()
        return self._proof is None

    def activate_atmost(self) -> None:
        """Do nothing. PySAT's tools call this before `add_atmost`."""
        self._engine.check_open()

    def solve(self, assumptions: Literals = ()) -> bool:
        """Return whether there is a model in which all `assumptions` are true.

        Budgets and `interrupt` play no part.
        """
        status = self._solve(assumptions, None, False)
        if status is None:
            raise RuntimeError("the solver gave up: its engine or its memory cannot settle this")
        return status

    def solve_limited(
        self, assumptions: Literals = (), expect_interrupt: bool = False
    ) -> bool | None:
        """As `solve`, but return `None` at the end of a budget or after `interrupt`.

        `expect_interrupt` is ignored, since every such call can be interrupted.
        """
        return self._solve(assumptions, self._budgets, False)

    def solve_last(self) -> bool | None:
        """As `solve_limited`, with the promise that no call will follow, even if this one is cut.

        As the only call it can be much faster, since it may break symmetries.
        """
        return self._solve((), self._budgets, True)

    def _solve(self, assumptions: Literals, budgets: Budgets | None, is_last: bool) -> bool | None:
        self._status = None
        start = process_time() if self._uses_timer else None
        was_solving, self._is_solving = self._is_solving, True
        try:
            self._status = self._engine.solve(assumptions, budgets, is_last, self._connection)
        finally:
            self._is_solving = was_solving
            if start is not None:
                self._note_time(start)
        return self._status

    def _note_time(self, start: float) -> None:
        self._time = process_time() - start
        self._total_time += self._time

    def propagate(
        self, assumptions: Literals = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Return whether unit propagation of `assumptions` meets no conflict, and what it assigns.

        Literals known to hold without assumptions are left out. Phases are always saved.
        """
        start = process_time() if self._uses_timer else None
        found = self._engine.propagate(assumptions)
        if start is not None:
            self._note_time(start)
        return found

    def enum_models(
        self, assumptions: Literals = (), projection: Literals = ()
    ) -> Iterator[list[int]]:
        """Yield the models with all `assumptions`, or only their values for `projection`.

        As in PySAT, each is then excluded for good by a clause. `itersolve` needs no such clauses.
        """
        assumed, shown = list(assumptions), variables(projection)
        while self.solve(assumed):
            model = (self.get_values(shown) if shown else self.get_model()) or []
            self.add_clause([-lit for lit in model])
            yield model

    def backbones(self, projection: Literals = (), assumptions: Literals = ()) -> list[int] | None:
        """Return the literals that hold in every model with `assumptions`, or `None` without one.

        Only the variables of `projection` count, if it has any. A propagator plays no part.
        """
        shown = variables(projection) or range(1, self.nof_vars() + 1)
        self._status = None
        return self._engine.backbones(shown, assumptions)

    def connect_propagator(self, propagator: Propagator) -> None:
        """Have `propagator` take part in every later call to solve, in the place of any other.

        An exception of its own ends that call. So does a `RuntimeError` if it breaks its contract.
        While it is called, it may use `observe`, `is_decision` and the methods that switch it.
        """
        if self._connection is not None:
            self.disconnect_propagator()
        self._engine.check_open()
        self._connection = Connection(propagator)

    def disconnect_propagator(self) -> None:
        """Go on without the propagator, and observe nothing. Its clauses stay."""
        self._engine.disconnect()
        self._connection = None

    def _connected(self) -> Connection:
        if self._connection is None:
            raise RuntimeError("no propagator is connected")
        return self._connection

    def enable_propagator(self) -> None:
        """Have the propagator hear what it has missed, and propagate again."""
        self._connected().is_active = True

    def disable_propagator(self) -> None:
        """Show the propagator only models."""
        self._connected().is_active = False

    def propagator_active(self) -> bool:
        """Return whether the propagator is enabled."""
        return self._connected().is_active

    def observe(self, var: int) -> None:
        """Have the propagator hear of a variable, which may be new."""
        if self._is_solving:
            self._connected().observe(var)
        else:
            self._engine.observe([var], True)

    def ignore(self, var: int) -> None:
        """End the observation of a variable."""
        self._engine.observe([var], False)

    def reset_observed(self) -> None:
        """End all observation."""
        self._engine.observe(range(1, self.nof_vars() + 1), False)

    def is_decision(self, lit: int) -> bool:
        """Return whether the observed variable of `lit` has its value from a decision."""
        decisions = self._connected().decisions
        return lit != 0 and (lit in decisions or -lit in decisions)

    def conf_budget(self, budget: SupportsIndex = -1) -> None:
        """Give each later `solve_limited` so many conflicts, or with 0 or -1 any number."""
        self._set_budget("conflicts", budget)

    def dec_budget(self, budget: SupportsIndex = -1) -> None:
        """As `conf_budget`, for decisions."""
        self._set_budget("decisions", budget)

    def prop_budget(self, budget: SupportsIndex = -1) -> None:
        """As `conf_budget`, for propagations."""
        self._set_budget("propagations", budget)

    def _set_budget(self, name: str, budget: SupportsIndex) -> None:
        self._engine.check_open()
        self._budgets = self._budgets.updated({name: limit(budget) or 0})

    def interrupt(self) -> None:
        """End the running `solve_limited`, from any thread, and each one until `clear_interrupt`.

        A timer may fire late, so this is harmless on a deleted solver.
        """
        self._engine.set_interrupt(True)

    def clear_interrupt(self) -> None:
        """Let `solve_limited` work again after `interrupt`."""
        self._engine.set_interrupt(False)

    def set_phases(self, literals: Literals = (), hard: bool = False) -> None:
        """Make these literals true whenever search decides their variables. `hard` is ignored."""
        self._engine.force_phases(literals)

    def get_status(self) -> bool | None:
        """Return what the last call returned, or `None` if there was none or it raised."""
        self._engine.check_open()
        return self._status

    def get_model(self) -> list[int] | None:
        """Return the last call's model, a literal for each variable in order, if it found one."""
        return self._engine.model()

    def get_values(self, variables: Literals) -> list[int] | None:
        """As `get_model` for some `variables` alone, at a cost that does not grow with the rest."""
        return self._engine.values(variables)

    def get_core(self) -> list[int] | None:
        """Return assumptions of the last call that cannot all hold, in their order.

        Fewer might do. As in PySAT, it is `None` if no assumption is to blame.
        """
        return self._engine.core() or None

    def get_proof(self) -> list[str] | None:
        """Return the lines of the DRAT proof so far, or `None` without `with_proof=True`."""
        self._engine.flush_proof()
        if not self._keeps_proof or self._proof is None:
            return None
        with open(self._proof, encoding="ascii") as file:
            return file.read().splitlines()

    def nof_vars(self) -> int:
        """Return the largest variable mentioned so far."""
        return self._engine.variables()

    def nof_clauses(self) -> int:
        """Return the number of clauses and other constraints added."""
        return self._engine.constraints()

    def time(self) -> float:
        """Return the process's processor seconds during the last call, with `use_timer=True`."""
        self._engine.check_open()
        return self._time

    def time_accum(self) -> float:
        """As `time`, for all calls."""
        self._engine.check_open()
        return self._total_time

    def accum_stats(self) -> dict[str, int]:
        """Return the restarts, conflicts, decisions and propagations of all calls."""
        counters = self.counters()
        names = ("restarts", "conflicts", "decisions", "propagations")
        return {name: counters[name] for name in names}

    def counters(self) -> dict[str, int]:
        """Return all counters. Those beyond `accum_stats` may change with any release."""
        return dict(self._engine.counters())
