"""A fast SAT solver that backs every answer with a model or a proof.

A variable is a positive integer, a literal is a variable or its negative, and a clause is a
list of literals of which one must be true.

- `Solver` answers many questions about a growing formula, with the methods of PySAT's.
- `solve` and `itersolve` answer one, as pycosat's functions do.
- `read` reads any file that the `satsolve` command does.

>>> import satsolve
>>> satsolve.solve([[1, 2], [-1]])
[-1, 2]
"""

from ._formula import Formula, read
from ._functions import itersolve, solve
from ._native import VERSION
from ._propagator import Propagator
from ._solver import Solver

__all__ = ["Formula", "Propagator", "Solver", "itersolve", "read", "solve"]
__version__ = VERSION
