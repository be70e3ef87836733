"""The kinds of argument that the solver and the functions share."""

import operator
from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex, TypeAlias

from ._formula import Formula
from ._native import Engine

Literals: TypeAlias = Iterable[SupportsIndex]
Clauses: TypeAlias = Iterable[Iterable[Any]]
"""Clauses, among which PySAT's `[literals, bound]` and `[literals, bound, weights]` may stand."""
Weights: TypeAlias = Iterable[SupportsIndex] | Mapping[int, SupportsIndex]
Option: TypeAlias = bool | int | str


def settings(options: Mapping[str, Option]) -> list[tuple[str, str]]:
    """The options as the command line spells them, a preset first so that others override it."""
    spelled = [(name, str(value).lower()) for name, value in options.items()]
    return sorted(spelled, key=lambda setting: setting[0] != "preset")


def limit(budget: SupportsIndex) -> int | None:
    """The limit for a budget, of which zero and less mean none."""
    amount = operator.index(budget)
    return min(amount, 2**63) if amount > 0 else None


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
