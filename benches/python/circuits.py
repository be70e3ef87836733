"""Sequential circuits, and bounded model checking on any solver with PySAT's methods."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

TRUE = 1


@dataclass
class Circuit:
    """An and-inverter graph. Node n has the code 2n and its negation 2n + 1; node 0 is false."""

    nodes: int = 1
    inputs: list[int] = field(default_factory=list)
    latches: dict[int, tuple[int, int | None]] = field(default_factory=dict)
    """The next value and the first, which may be open."""
    gates: list[tuple[int, int, int]] = field(default_factory=list)
    constraints: list[int] = field(default_factory=list)
    bad: int = 0

    def node(self) -> int:
        self.nodes += 1
        return 2 * self.nodes - 2

    def input_word(self, width: int) -> list[int]:
        self.inputs += [self.node() for _ in range(width)]
        return self.inputs[-width:]

    def word(self, width: int) -> list[int]:
        return [self.node() for _ in range(width)]

    def store(self, register: list[int], value: list[int]) -> None:
        self.latches |= {latch: (bit, 0) for latch, bit in zip(register, value, strict=True)}

    def both(self, a: int, b: int) -> int:
        self.gates.append((self.node(), a, b))
        return self.gates[-1][0]

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def differ(self, a: int, b: int) -> int:
        return self.either(self.both(a, b ^ 1), self.both(a ^ 1, b))

    def choose(self, condition: int, yes: list[int], no: list[int]) -> list[int]:
        pairs = zip(yes, no, strict=True)
        return [self.either(self.both(condition, a), self.both(condition ^ 1, b)) for a, b in pairs]

    def unequal(self, left: list[int], right: list[int]) -> int:
        result = 0
        for a, b in zip(left, right, strict=True):
            result = self.either(result, self.differ(a, b))
        return result

    def add(self, left: list[int], right: list[int], carry: int = 0) -> list[int]:
        total = []
        for a, b in zip(left, right, strict=True):
            half = self.differ(a, b)
            total.append(self.differ(half, carry))
            carry = self.either(self.both(a, b), self.both(half, carry))
        return total

    def equals(self, word: list[int], number: int) -> int:
        return self.unequal(word, [number >> bit & 1 for bit in range(len(word))]) ^ 1


def read_aiger(path: Path) -> Circuit:
    """Read binary AIGER. The first bad state, or else output, is the goal."""
    data = io.BytesIO(path.read_bytes())
    count, inputs, latches, outputs, gates, *rest = map(int, data.readline().split()[1:])
    bads, constraints, *liveness = (*rest, 0, 0)
    if any(liveness):
        raise ValueError(f"{path} has liveness properties")
    circuit = Circuit(count + 1, [2 * node for node in range(1, inputs + 1)])
    for node in range(inputs + 1, inputs + latches + 1):
        following, first, *_ = (*map(int, data.readline().split()), 0)
        circuit.latches[2 * node] = (following, first if first < 2 else None)
    rows = [int(data.readline()) for _ in range(outputs + bads + constraints)]
    circuit.bad, circuit.constraints = rows[outputs if bads else 0], rows[outputs + bads :]

    def difference() -> int:
        byte = data.read(1)[0]
        return byte if byte < 0x80 else byte & 0x7F | difference() << 7

    for node in range(count - gates + 1, count + 1):
        larger = 2 * node - difference()
        circuit.gates.append((2 * node, larger, larger - difference()))
    return circuit


def queues(depth_bits: int, width: int) -> Circuit:
    """A queue that shifts beside one in a ring buffer. It is bad if their oldest words differ."""
    c, depth = Circuit(), 1 << depth_bits
    data, (wants_push, wants_pop) = c.input_word(width), c.input_word(2)
    size, head, tail = c.word(depth_bits + 1), c.word(depth_bits), c.word(depth_bits)
    shifted, ring = ([c.word(width) for _ in range(depth)] for _ in range(2))
    push = c.both(wants_push, size[-1] ^ 1)
    pop = c.both(c.both(wants_pop, push ^ 1), c.equals(size, 0) ^ 1)
    c.store(size, c.add(size, [pop] * len(size), push))
    c.store(head, c.add(head, [0] * depth_bits, pop))
    c.store(tail, c.add(tail, [0] * depth_bits, push))
    from_shifted = from_ring = [0] * width
    for slot in range(depth):
        c.store(shifted[slot], c.choose(push, shifted[slot - 1] if slot else data, shifted[slot]))
        c.store(ring[slot], c.choose(c.both(push, c.equals(tail, slot)), data, ring[slot]))
        from_shifted = c.choose(c.equals(size, slot + 1), shifted[slot], from_shifted)
        from_ring = c.choose(c.equals(head, slot), ring[slot], from_ring)
    c.bad = c.both(c.equals(size, 0) ^ 1, c.unequal(from_shifted, from_ring))
    return c


def bank(account_bits: int, width: int) -> Circuit:
    """Accounts that pay each other one coin a step. It is bad if their total is not zero."""
    c = Circuit()
    payer, payee = c.input_word(account_bits), c.input_word(account_bits)
    total = [0] * width
    for number in range(1 << account_bits):
        balance = c.word(width)
        c.store(balance, c.add(balance, [c.equals(payer, number)] * width, c.equals(payee, number)))
        total = c.add(total, balance)
    c.bad = c.equals(total, 0) ^ 1
    return c


Frame = tuple[list[list[int]], int]
"""The clauses of a step, and the literal that says that it is bad."""


def unroll(circuit: Circuit, bound: int) -> list[Frame]:
    """The first `bound` frames, with constants folded."""
    variables, frames, clauses = TRUE, [], [[TRUE]]
    values = [0] * (2 * circuit.nodes)

    def fresh() -> int:
        nonlocal variables
        variables += 1
        return variables

    def conjoin(a: int, b: int) -> int:
        if -TRUE in (a, b) or a == -b:
            return -TRUE
        if TRUE in (a, b) or a == b:
            return b if a == TRUE else a
        gate = fresh()
        clauses.extend(([-gate, a], [-gate, b], [gate, -a, -b]))
        return gate

    def assign(code: int, lit: int) -> None:
        values[code], values[code + 1] = lit, -lit

    assign(0, -TRUE)
    state = [fresh() if first is None else values[first] for _, first in circuit.latches.values()]
    for _ in range(bound):
        for code in circuit.inputs:
            assign(code, fresh())
        for code, lit in zip(circuit.latches, state, strict=True):
            assign(code, lit)
        for code, a, b in circuit.gates:
            assign(code, conjoin(values[a], values[b]))
        state = [values[following] for following, _ in circuit.latches.values()]
        clauses.extend([values[code]] for code in circuit.constraints)
        frames.append((clauses, values[circuit.bad]))
        clauses = []
    return frames


def first_bad_frame(solver: Any, frames: list[Frame]) -> int | None:
    """One call a frame, up to the first in which the circuit can be bad."""
    for index, (clauses, bad) in enumerate(frames):
        solver.append_formula(clauses)
        if solver.solve([bad]):
            return index
        solver.add_clause([-bad])
    return None
