"""Splitting a Hamiltonian into blocks of commuting terms, before it is encoded.

Terms that flip the same modes form a block: a hop and its conjugate, or a double excitation.
Such a block conserves whatever sum of occupations the Hamiltonian does. Since the split never
sees a qubit, every encoding runs the same unitary.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import product

from fermimap.algebra.majoranas import MajoranaSum

Monomial = tuple[int, ...]
Terms = dict[Monomial, complex]


@dataclass(frozen=True)
class Block:
    """The operator `exp(-i G) (sum of terms) exp(+i G)`, whose terms all commute.

    Attributes:
        flips: The modes whose occupation every term changes, or leaves alone if it is diagonal.
        terms: Coefficients by Majorana monomial.
        gauge: The terms of `G`. It carries the phase of a complex hop, and is otherwise empty.
    """

    flips: tuple[int, ...]
    terms: Terms
    gauge: Terms = field(default_factory=dict)

    @property
    def monomials(self) -> set[Monomial]:
        """The monomials of the operator, with the gauge multiplied out."""
        hop = product(*((2 * mode, 2 * mode + 1) for mode in self.flips)) if self.gauge else ()
        return {*self.terms, *hop}

    @property
    def modes(self) -> set[int]:
        """Every mode that the block acts on."""
        return {index >> 1 for monomial in self.terms for index in monomial}


def with_terms(block: Block, terms: Terms) -> Block:
    """The block of the same monomials in a Hamiltonian with these coefficients."""
    own = {monomial: terms.get(monomial, 0j) for monomial in block.terms}
    if not block.gauge:
        return Block(block.flips, own)
    hop = _turned_hop(block.flips, terms)
    return Block(block.flips, own | hop.terms, hop.gauge)


def scaled(block: Block, factor: float) -> Block:
    """`factor` times the block."""
    return replace(block, terms={monomial: factor * c for monomial, c in block.terms.items()})


def added(one: Block, other: Block) -> Block:
    """The sum of two blocks with the same monomials and gauge."""
    return replace(one, terms={m: c + other.terms[m] for m, c in one.terms.items()})


def split_into_blocks(hamiltonian: MajoranaSum, *, fermionic: bool) -> list[Block]:
    """The blocks of all terms but the constant. Diagonal terms make one block, with no flips."""
    groups: dict[tuple[int, ...], Terms] = defaultdict(dict)
    for row, coefficient in zip(hamiltonian.monomials.lists(), hamiltonian.coefficients.tolist()):
        if row:
            groups[tuple(i >> 1 for i in row if i ^ 1 not in row)][tuple(row)] = coefficient
    diagonal = groups.pop((), {})
    blocks = [block for flips in sorted(groups) for block in _commuting_parts(flips, groups[flips])]
    if not fermionic:
        for block in blocks:
            # ZZ commutes with the rest of its bond, and there it costs one CNOT instead of two.
            zz = tuple(2 * mode + k for mode in block.flips for k in (0, 1))
            if len(block.flips) == 2 == len(block.modes) and zz in diagonal:
                block.terms[zz] = diagonal.pop(zz)
    return [*blocks, Block((), diagonal)] if diagonal else blocks


def _commuting_parts(flips: tuple[int, ...], terms: Terms) -> list[Block]:
    """Monomials with equal flips commute if their odd Majoranas agree in number, modulo 2."""
    parts: dict[int, Terms] = defaultdict(dict)
    for monomial, coefficient in terms.items():
        parts[sum(i & 1 for i in monomial if i >> 1 in flips) % 2][monomial] = coefficient
    if len(parts) == 2 == len(flips) and (hop := _complex_hop(flips, terms)):
        return [hop]
    return [Block(flips, parts[kind]) for kind in sorted(parts)]


def _complex_hop(flips: tuple[int, ...], terms: Terms) -> Block | None:
    """Rotate the phase of a complex hop into its second mode, which leaves two commuting terms."""
    if set(terms) != set(_hop_monomials(flips)):
        return None
    _, (a, b, c, d) = _hop_matrix(flips, terms)
    if abs(a * c + b * d) > 1e-15 * math.hypot(a, b) * math.hypot(c, d):
        return None
    return _turned_hop(flips, terms)


def _turned_hop(flips: tuple[int, ...], terms: Terms) -> Block:
    (p, q), (unit, (a, b, c, d)) = (2 * mode for mode in flips), _hop_matrix(flips, terms)
    angle = math.atan2(b, a) if a or b else math.atan2(-c, d)
    first, second = math.hypot(a, b), d * math.cos(angle) - c * math.sin(angle)
    real_hop: Terms = {(p, q): unit * first, (p + 1, q + 1): unit * second}
    return Block(flips, real_hop, gauge={(q, q + 1): -0.5j * angle})


def _hop_monomials(flips: tuple[int, ...]) -> list[Monomial]:
    p, q = (2 * mode for mode in flips)
    return [(p, q), (p, q + 1), (p + 1, q), (p + 1, q + 1)]


def _hop_matrix(flips: tuple[int, ...], terms: Terms) -> tuple[complex, list[float]]:
    """The four coefficients, which are real for spins and imaginary for fermions."""
    values = [terms.get(monomial, 0j) for monomial in _hop_monomials(flips)]
    unit = 1j if abs((largest := max(values, key=abs)).imag) > abs(largest.real) else 1
    return unit, [(value / unit).real for value in values]
