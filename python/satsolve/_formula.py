"""Formulas from files."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field

from . import _native


@dataclass
class Formula:
    """A formula as read. It yields its clauses, so any solver that takes a list of them takes it.

    Lines that are no clauses, such as XOR lines, are encoded as the command line encodes them. So a
    proof for `clauses` is one that `satsolve check` accepts for the file.
    """

    clauses: list[list[int]] = field(repr=False)
    """The file's clauses, then those that encode its other lines."""
    nv: int
    """The number of variables, with those of the encodings."""
    own_clauses: int
    """How many clauses are the file's own."""
    own_variables: int
    """How many variables are the file's own."""
    xors: list[list[int]] = field(repr=False)
    """The literals of each XOR line, of which an odd number are true."""
    queries: list[tuple[int, list[int]]] = field(repr=False)
    """For each `a` line of an incremental file, how many clauses precede it, and its literals."""
    projection: list[int] | None = field(repr=False)
    """The variables of `c ind` and `c p show` comments, if there are any."""
    warnings: list[str]
    """What was odd about the file."""

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self.clauses)

    def __len__(self) -> int:
        return len(self.clauses)


def read(path: str | os.PathLike[str], *, strict: bool = False, relaxed: bool = False) -> Formula:
    """Read a file in any format and compression that the command line takes, or "-" for stdin.

    `strict` takes only the competition's format, and `relaxed` also a file that may be cut short.
    A malformed file raises `ValueError` with the line and the cause, an unreadable one `OSError`.
    """
    return Formula(**_native.read(os.fspath(path), strict, relaxed))
