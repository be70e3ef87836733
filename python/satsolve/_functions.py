"""One question about one formula, as pycosat asks it."""

import operator
from collections.abc import Iterator
from typing import Literal

from ._arguments import Budgets, Clauses, Literals, Option, add_formula, limit, settings, variables
from ._formula import Formula
from ._native import Engine


def _load(clauses: Clauses, declared: int, options: dict[str, Option]) -> tuple[Engine, int]:
    """An engine with the clauses, and the number of variables that its models show."""
    engine = Engine(settings(options), None, False)
    declared = max(operator.index(declared), 0)
    engine.declare(declared)
    add_formula(engine, clauses)
    if isinstance(clauses, Formula) and clauses.own_variables < clauses.nv:
        return engine, max(clauses.own_variables, declared)
    return engine, engine.variables()


def solve(
    clauses: Clauses, vars: int = 0, verbose: int = 0, prop_limit: int = 0, **options: Option
) -> list[int] | Literal["UNSAT", "UNKNOWN"]:
    """Return a model of `clauses`, "UNSAT", or "UNKNOWN" if a limit came first.

    A model has a literal for each variable, up to the largest used or to `vars`. `verbose` is
    ignored. The `options` are those of the command line, such as `threads=4`, `seed=7`, `time=1.5`
    or `conflicts=1000`, and `prop_limit` limits propagations.
    """
    budgets = Budgets(propagations=limit(prop_limit)).updated(options)
    engine, shown = _load(clauses, vars, options)
    status = engine.solve((), budgets, True, None)
    model = engine.model()
    if model is None:
        return "UNKNOWN" if status is None else "UNSAT"
    del model[shown:]
    return model


def itersolve(
    clauses: Clauses,
    vars: int = 0,
    verbose: int = 0,
    prop_limit: int = 0,
    *,
    projection: Literals | None = None,
    **options: Option,
) -> Iterator[list[int]]:
    """Yield every model of `clauses` once, or every way in which models assign `projection`.

    The other arguments are those of `solve`, whose limits hold for the whole list. Memory does not
    grow with it. The projection of a file counts only if it is passed, as `formula.projection`.
    """
    budgets = Budgets(propagations=limit(prop_limit)).updated(options)
    engine, shown = _load(clauses, vars, options)
    listed = range(1, shown + 1) if projection is None else variables(projection)
    return engine.list_models(listed, budgets)
