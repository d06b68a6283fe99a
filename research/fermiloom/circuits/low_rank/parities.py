"""Networks of CNOTs in which the parity of every pair of qubits appears on some wire.

A rotation about Z on that wire is then one about ZZ, with no CNOTs of its own.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple


class Link(NamedTuple):
    """A CNOT, after which its target holds the parity of the two qubits `pair`, if any."""

    control: int
    target: int
    pair: tuple[int, int] | None = None


def all_to_all(qubits: Sequence[int]) -> Iterator[Link]:
    """`m (m - 1) / 2 + m - 1` CNOTs for `m` qubits.

    Once wire `a` has been added to all later ones, each holds its own qubit plus `a`. So in the
    end each holds the parity of two neighbours, which one chain of CNOTs undoes.
    """
    yield from (Link(a, b, (a, b)) for a, b in combinations(qubits, 2))
    yield from (Link(a, b) for a, b in pairwise(qubits))


def reversing(qubits: Sequence[int]) -> Iterator[Link]:
    """`m^2 - 1` CNOTs between neighbours, which leave the qubits in reverse order.

    This is the parity twine of Dreier et al., arXiv:2501.14020.
    """
    yield from _twine(qubits)
    yield from (Link(a, b) for a, b in pairwise(qubits[::-1]))


def returning(qubits: Sequence[int]) -> Iterator[Link]:
    """`2 m (m - 1)` CNOTs between neighbours, which leave each qubit in its place."""
    links = list(_twine(qubits))
    yield from links
    yield from (Link(a, b) for a, b, _ in reversed(links))


def _twine(qubits: Sequence[int]) -> Iterator[Link]:
    """The first wire's content passes along the line, and is added to each that it passes."""
    for k, passing in enumerate(qubits):
        for (a, b), passed in zip(pairwise(qubits), qubits[k + 1 :]):
            yield Link(b, a, (passing, passed))
            yield Link(a, b)
