"""Where the auxiliary modes sit, and which of their Majoranas each link owns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermimap.algebra.rows import Rows, starts_of
from fermimap.graphs.interactions import adjacency, components


@dataclass(frozen=True)
class Layout:
    """The line of qubits: each mode of the backbone, followed by its auxiliaries.

    Attributes:
        backbone: The modes in order.
        links: The coupled pairs that are not neighbours on the backbone, earlier mode first.
        auxiliaries: For each mode, `ceil(D / 2)` where `D` is its number of links.
        qubits: For each mode, the qubit that holds its occupation.
        ends: For each link, its two Majoranas, numbered `2 * qubit + (0 for X, 1 for Y)`.
    """

    backbone: np.ndarray
    links: np.ndarray
    auxiliaries: np.ndarray
    qubits: np.ndarray
    ends: np.ndarray

    @property
    def n_qubits(self) -> int:
        """The number of modes, physical and auxiliary."""
        return len(self.qubits) + int(self.auxiliaries.sum())

    @cached_property
    def auxiliary_qubits(self) -> list[int]:
        """The qubits that hold no physical mode."""
        return sorted(set(range(self.n_qubits)) - set(self.qubits.tolist()))

    @cached_property
    def link_between(self) -> dict[tuple[int, int], int]:
        """The link that joins two auxiliary qubits, in either order."""
        pairs = (self.ends >> 1).tolist()
        return {key: k for k, (a, b) in enumerate(pairs) for key in ((a, b), (b, a))}

    def chains(self) -> list[list[int]]:
        """The auxiliary qubits along each chain of links, from one end or round a loop."""
        chains = []
        for qubits, graph in components(adjacency(self.ends >> 1, self.n_qubits)):
            if len(qubits) > 1:
                neighbours, chain = graph.lists(), [int(graph.lengths.argmin())]
                while len(chain) < len(qubits):
                    chain.append(next(v for v in neighbours[chain[-1]] if v not in chain[-2:]))
                chains.append(qubits[chain].tolist())
        return chains

    def loops(self) -> Rows:
        """The links of each chain that closes on itself."""
        from scipy.sparse import coo_array, csgraph

        first, second = (self.ends >> 1).T
        graph = coo_array((np.ones(len(first)), (first, second)), (self.n_qubits,) * 2)
        count, labels = csgraph.connected_components(graph, directed=False)
        chain = labels[first]
        lengths = np.bincount(chain, minlength=count)
        closed = np.flatnonzero(lengths == np.bincount(labels, minlength=count))
        return Rows.split(np.argsort(chain, kind="stable"), lengths).take(closed)


def lay_out(edges: np.ndarray, backbone: np.ndarray) -> Layout:
    """Give every edge off the backbone one auxiliary Majorana at each end."""
    places = np.argsort(backbone)
    spans = np.sort(places[edges], axis=1)
    spans = spans[spans[:, 1] - spans[:, 0] > 1]
    spans = spans[np.lexsort(spans.T[::-1])]
    here, there = spans.ravel(), spans[:, ::-1].ravel()
    degrees = np.bincount(here, minlength=len(places))
    auxiliaries = (degrees + 1) // 2
    qubits = starts_of(1 + auxiliaries)[:-1]

    # A hop's weight counts the qubits from each mode to its link's auxiliary. So the nearest
    # auxiliaries go to links whose other end is crowded, and among those to backward links.
    forward = there > here
    queue = np.lexsort((np.abs(there - here), forward, -auxiliaries[there], here))
    slots = np.arange(len(queue)) - starts_of(degrees)[here[queue]]
    # The first link on an auxiliary takes the Majorana that shows as X in its stabilizer.
    first_is_y = forward[queue][np.arange(len(queue)) - slots % 2]
    ends = np.empty_like(here)
    ends[queue] = 2 * (qubits[here[queue]] + 1 + slots // 2) + (first_is_y ^ slots % 2)
    return Layout(
        backbone, backbone[spans], auxiliaries[places], qubits[places], ends.reshape(-1, 2)
    )
