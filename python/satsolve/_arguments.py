"""The kinds of argument that the solver and the functions share."""

import operator
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

from ._formula import Formula
from ._native import Engine

Literals: TypeAlias = Iterable[SupportsIndex]
Clauses: TypeAlias = Iterable[Iterable[Any]]
"""Clauses, among which PySAT's `[literals, bound]` and `[literals, bound, weights]` may stand."""
Weights: TypeAlias = Iterable[SupportsIndex] | Mapping[int, SupportsIndex]
Option: TypeAlias = bool | int | float | str


class Budgets(NamedTuple):
    """The limits of a call, named as the command line names them."""

    conflicts: int | None = None
    decisions: int | None = None
    propagations: int | None = None
    time: float | None = None

    def updated(self, options: Mapping[str, Option]) -> "Budgets":
        """These budgets, with those that `options` set. Zero and less mean no limit."""
        seconds = float(options.get("time", self.time or 0))
        return Budgets(
            limit(int(options.get("conflicts", self.conflicts or 0))),
            limit(int(options.get("decisions", self.decisions or 0))),
            limit(int(options.get("propagations", self.propagations or 0))),
            seconds if seconds > 0 else None,
        )


def settings(options: Mapping[str, Option]) -> list[tuple[str, str]]:
    """The options but for budgets, as the command line spells them. A preset comes first."""
    tuning = [name for name in options if name not in Budgets._fields]
    spelled = [(name, str(options[name]).lower()) for name in tuning]
    return sorted(spelled, key=lambda setting: setting[0] != "preset")


def limit(budget: SupportsIndex) -> int | None:
    """The limit for a budget, of which zero and less mean none."""
    amount = operator.index(budget)
    return min(amount, 2**63) if amount > 0 else None


def variables(projection: Literals) -> list[int]:
    """The variables of a projection, each once."""
    numbers = [operator.index(variable) for variable in projection]
    if any(number <= 0 for number in numbers):
        raise ValueError("a projection lists variables, which are positive")
    return list(dict.fromkeys(numbers))


def add_at_most(
    engine: Engine, lits: Literals, bound: SupportsIndex, weights: Weights | None = None
) -> None:
    """Add one at-most constraint, with weights in the literals' order or by literal."""
    terms = list(lits)
    if isinstance(weights, Mapping):
        weights = [weights[operator.index(lit)] for lit in terms] if weights else None
    engine.add_at_most(terms, bound, [] if weights is None else list(weights))


def add_formula(engine: Engine, formula: Clauses) -> None:
    """Add all constraints of `formula`."""
    if isinstance(formula, Formula):
        engine.declare(formula.nv)
    items = iter(formula)
    while (constraint := engine.add_clauses(items)) is not None:
        add_at_most(engine, *constraint)
