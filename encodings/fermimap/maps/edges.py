"""Encodings given by the images of edge and vertex operators, which generate all even ones.

    A_pq = -i g_2p g_2q,    B_p = -i g_2p g_2p+1 = 1 - 2 n_p

Round a loop the `A` multiply to a number, and so the image of each loop is a stabilizer.
"""

from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from fermimap.algebra.majoranas import flipped_modes
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable
from fermimap.graphs.interactions import adjacency, component_labels, components
from fermimap.graphs.routing import choose_edges, lightest_routes
from fermimap.maps.jordan_wigner import majorana_table


@dataclass(frozen=True, eq=False)
class EdgeEncoding(Encoding):
    """Its generators are the images of `A` on each of `edges`, and then of each `B`.

    Attributes:
        edges: Pairs of modes.
        loops: The edges round each loop whose image is a stabilizer.
        extra_qubits: For each qubit that belongs to no single mode, the modes around it.
    """

    edges: np.ndarray = field(repr=False)
    loops: Rows = field(repr=False)
    extra_qubits: tuple[tuple[int, ...], ...] = field(repr=False)

    def images(self, monomials: Rows) -> Strings:
        """Edges that join the flipped modes in pairs, then `B_p` for each `g_2p+1`."""
        flips = flipped_modes(monomials)
        numbers, firsts = flips.distinct()
        flips = flips.take(firsts)
        paths = choose_edges(flips, self.edges, flips.lengths == 0, self._search)
        starts, odd = monomials.where(monomials.values & 1 == 1)
        words = paths.take(numbers).extended_by(Rows(starts, len(self.edges) + (odd >> 1)))
        return self._with_true_sign(words, majorana_table(self.n_modes).products(monomials).phases)

    @cached_property
    def checks(self) -> PauliSum:
        """The image of each loop."""
        return self._with_true_sign(self.loops, 0).times(1, self.n_qubits)

    @property
    def superselected(self) -> tuple[tuple[int, ...], ...]:
        """The sets of modes that edges connect."""
        parts = components(adjacency(self.edges, self.n_modes))
        return tuple(tuple(modes.tolist()) for modes, _ in parts)

    def _with_true_sign(self, words: Rows, wanted: np.ndarray | int) -> Strings:
        """Each word's image, scaled to stand for what has the phase `wanted` in Jordan-Wigner."""
        image = self.generators.products(words)
        phases = image.phases + wanted - jordan_wigner_phases(self.edges, self.n_modes, words)
        return Strings(image.runs, phases % 4)

    def _search(self, flips: Rows) -> Rows:
        import networkx as nx

        graph = nx.Graph((p, q, {"index": k}) for k, (p, q) in enumerate(self.edges.tolist()))
        labels = component_labels(adjacency(self.edges, self.n_modes)).tolist()

        @cache
        def routes(p: int, q: int) -> list[list[int]]:
            if labels[p] != labels[q]:
                return []
            steps = pairwise(nx.bidirectional_shortest_path(graph, p, q))
            return [[graph.edges[step]["index"] for step in steps]]

        sets = [sorted(modes, key=labels.__getitem__) for modes in flips.lists()]
        for modes in sets:
            if [labels[p] for p in modes[::2]] != [labels[q] for q in modes[1::2]]:
                raise NotApplicable(
                    f"the {self.name} encoding has no image of a term that flips modes "
                    f"{sorted(modes)}, since it changes the parity of a connected set of modes; "
                    "use the auxiliary encoding or a tree"
                )
        return lightest_routes(sets, routes, self.generators)


def jordan_wigner_phases(edges: np.ndarray, n_modes: int, words: Rows) -> np.ndarray:
    """The power of `i` before each word in the `A` and `B`, when it is written in Jordan-Wigner."""
    pairs = np.concatenate([2 * edges, np.arange(2 * n_modes).reshape(-1, 2)])
    bilinears = majorana_table(n_modes).products(Rows.from_matrix(pairs))
    return Strings(bilinears.runs, bilinears.phases + 3).products(words).phases
