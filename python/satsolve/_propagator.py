"""Connects a propagator with PySAT's methods to the native solver."""

from collections import deque
from collections.abc import Iterable
from typing import Protocol


class Propagator(Protocol):
    """Constraints of your own, with the methods of PySAT's `Propagator`.

    Every literal that it gives must be of an observed variable. Its clauses and reasons count as
    added to the solver. If it has a true attribute `is_lazy`, it is shown only models. If it has a
    method `has_clause`, that is asked before each `add_clause`.
    """

    def on_assignment(self, lit: int, fixed: bool) -> None:
        """Hear that `lit` is true, and if it is `fixed`, for good."""

    def on_new_level(self) -> None:
        """Hear that a decision follows."""

    def on_backtrack(self, to: int) -> None:
        """Hear that all above level `to` is undone."""

    def check_model(self, model: list[int]) -> bool:
        """Accept the observed literals of a model, or else have a clause against them."""

    def decide(self) -> int:
        """Return the next decision, or 0."""

    def propagate(self) -> Iterable[int]:
        """Return literals that follow from the true ones."""

    def provide_reason(self, lit: int) -> Iterable[int]:
        """Return a clause of the propagated `lit` and literals that were false before it."""

    def add_clause(self) -> Iterable[int] | None:
        """Return a clause to add. Without `has_clause`, an empty one means none."""


class Connection:
    """What the native solver calls. It asks for one literal at a time, and takes requests after."""

    def __init__(self, propagator: Propagator) -> None:
        self.propagator = propagator
        self.is_active = not getattr(propagator, "is_lazy", False)
        self.has_requests = False
        self.decisions: list[int] = []
        self._queue: deque[int] = deque()
        self._variables: list[int] = []
        self._clauses: list[list[int]] = []

    def observe(self, variable: int) -> None:
        """Observe a variable once the running callback has returned."""
        self._variables.append(variable)
        self.has_requests = True

    def take_requests(self) -> tuple[list[int], list[list[int]]]:
        """The variables to observe and the clauses to add."""
        requests = self._variables, self._clauses
        self._variables, self._clauses, self.has_requests = [], [], False
        return requests

    def _fetch_clause(self) -> None:
        has_clause = getattr(self.propagator, "has_clause", None)
        if has_clause is None or has_clause():
            clause = list(self.propagator.add_clause() or ())
            if clause or has_clause is not None:
                self._clauses.append(clause)
                self.has_requests = True

    def assign(self, lits: list[int]) -> None:
        for lit in lits:
            self.propagator.on_assignment(lit, not self.decisions)

    def new_level(self, decision: int) -> None:
        self.decisions.append(decision)
        self.propagator.on_new_level()

    def backtrack(self, level: int) -> None:
        del self.decisions[level:]
        self._queue.clear()
        self.propagator.on_backtrack(level)

    def propagate(self) -> int:
        if not self._queue:
            self._queue.extend(self.propagator.propagate() or ())
        if self._queue:
            return self._queue.popleft()
        self._fetch_clause()
        return 0

    def explain(self, lit: int) -> Iterable[int]:
        return self.propagator.provide_reason(lit)

    def decide(self) -> int:
        return self.propagator.decide()

    def check_model(self, model: list[int]) -> bool:
        is_accepted = self.propagator.check_model(model)
        if not is_accepted:
            self._fetch_clause()
        return is_accepted
