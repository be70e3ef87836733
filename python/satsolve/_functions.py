"""One question about one formula, as pycosat asks it."""

import operator
from collections.abc import Iterator
from typing import Literal

from ._arguments import Clauses, Option, add_formula, limit, settings
from ._formula import Formula
from ._native import Engine


def _load(clauses: Clauses, variables: int, options: dict[str, Option]) -> tuple[Engine, int]:
    """An engine with the clauses, and the number of variables that its models show."""
    engine = Engine(settings(options), None, False)
    variables = max(operator.index(variables), 0)
    engine.declare(variables)
    add_formula(engine, clauses)
    if isinstance(clauses, Formula) and clauses.own_variables < clauses.nv:
        return engine, max(clauses.own_variables, variables)
    return engine, engine.variables()


def solve(
    clauses: Clauses, vars: int = 0, verbose: int = 0, prop_limit: int = 0, **options: Option
) -> list[int] | Literal["UNSAT", "UNKNOWN"]:
    """Return a model of `clauses`, "UNSAT", or "UNKNOWN" if `prop_limit` propagations came first.

    A model has a literal for each variable, up to the largest used or to `vars`. `verbose` is
    ignored. The `options` are those of the command line, such as `threads=4` or `seed=7`.
    """
    engine, shown = _load(clauses, vars, options)
    status = engine.solve((), (None, None, limit(prop_limit)), True)
    model = engine.model()
    if model is None:
        return "UNKNOWN" if status is None else "UNSAT"
    del model[shown:]
    return model


def itersolve(
    clauses: Clauses, vars: int = 0, verbose: int = 0, prop_limit: int = 0, **options: Option
) -> Iterator[list[int]]:
    """Yield every model of `clauses` once. The arguments are those of `solve`.

    The list ends early after `prop_limit` propagations in all. Memory does not grow with it.
    """
    engine, shown = _load(clauses, vars, options)
    return engine.list_models(shown, limit(prop_limit))
