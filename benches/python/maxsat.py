"""Seeded MaxSAT problems of five families."""

import itertools
from collections.abc import Callable
from random import Random
from typing import Any

from pysat.formula import WCNF


def random_clause(rng: Random, variables: int, size: int) -> list[int]:
    return [var * rng.choice((-1, 1)) for var in rng.sample(range(1, variables + 1), size)]


def _problem(hard: list[list[int]], soft: list[list[int]], weight: Callable[[], int]) -> Any:
    problem = WCNF()
    problem.extend(hard)
    problem.extend(soft, weights=[weight() for _ in soft])
    return problem


def random_3sat(rng: Random, size: int) -> Any:
    """Satisfy as many as possible of too many random clauses."""
    return _problem([], [random_clause(rng, size, 3) for _ in range(6 * size)], lambda: 1)


def vertex_cover(rng: Random, size: int) -> Any:
    """Touch all edges of a random graph with the fewest vertices."""
    edges = [rng.sample(range(1, size + 1), 2) for _ in range(3 * size)]
    return _problem(edges, [[-vertex] for vertex in range(1, size + 1)], lambda: 1)


def set_cover(rng: Random, size: int) -> Any:
    """Cover all elements with the lightest sets."""
    elements = [rng.sample(range(1, size + 1), 4) for _ in range(2 * size)]
    return _problem(elements, [[-one] for one in range(1, size + 1)], lambda: rng.randint(1, 3))


def colouring(rng: Random, size: int) -> Any:
    """Give a random graph three colours, with the fewest edges between equal ones."""
    hard = [[3 * vertex + colour for colour in (1, 2, 3)] for vertex in range(size)]
    edges = rng.sample(list(itertools.combinations(range(size), 2)), 7 * size // 2)
    excuses = range(3 * size + 1, 3 * size + 1 + len(edges))
    for (a, b), excuse in zip(edges, excuses, strict=True):
        hard += [[-3 * a - colour, -3 * b - colour, excuse] for colour in (1, 2, 3)]
    return _problem(hard, [[-excuse] for excuse in excuses], lambda: 1)


def preferences(rng: Random, size: int) -> Any:
    """Satisfy random clauses, and as many wishes for single variables as they allow."""
    hard = [random_clause(rng, size, 3) for _ in range(7 * size // 2)]
    return _problem(hard, [[var] for var in range(1, size + 1)], lambda: 1)


FAMILIES = [
    (random_3sat, 60),
    (vertex_cover, 170),
    (set_cover, 75),
    (colouring, 50),
    (preferences, 130),
]
