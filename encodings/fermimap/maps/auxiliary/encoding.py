"""The auxiliary-fermion encoding of Whitfield, Havlíček and Troyer, Phys. Rev. A 94, 030301.

Jordan-Wigner runs over a line with auxiliary modes in it. Each coupling `(p, q)` off that line
owns `M_pq = i b_p' c_q'`, from two auxiliary Majoranas, and `a+_p a_q` becomes `a+_p M_pq a_q`,
in which the two Z strings cancel. The code space is where every `M` is +1.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from fermimap.algebra.majoranas import MajoranaSum, flipped_modes
from fermimap.algebra.paulis import PauliSum, bits_of
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.graphs.backbone import find_backbone
from fermimap.graphs.interactions import adjacency
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.graphs.routing import pairings
from fermimap.maps.auxiliary.layout import Layout, lay_out
from fermimap.maps.auxiliary.routing import choose_links
from fermimap.maps.jordan_wigner import majorana_table
from fermimap.preparation import cirq_circuit

if TYPE_CHECKING:
    import cirq


@dataclass(frozen=True, eq=False)
class AuxiliaryEncoding(Encoding):
    """Its generators are the physical Majoranas, then one `M` for each of `layout.links`.

    The auxiliary Majoranas are `cos(angle) X + sin(angle) Y` and the same a quarter turn on.
    Unless `angle` is a multiple of pi/2, a stabilizer is a sum of four strings.
    """

    layout: Layout = field(repr=False)
    angle: float = 0.0

    @property
    def gauge_qubits(self) -> int:
        """One for each open chain of links: every level repeats `2^gauge_qubits` times."""
        return self.n_qubits - self.n_modes - len(self.layout.links)

    @property
    def clifford(self) -> bool:
        """Only at angle 0."""
        return not self.angle

    def images(self, monomials: Rows) -> Strings:
        """Each monomial times the links that make it lightest, at angle 0."""
        flips = flipped_modes(monomials)
        numbers, firsts = flips.distinct()
        links = choose_links(self.layout, self.generators, flips.take(firsts))
        return self.generators.products(monomials.extended_by(links.take(numbers)))

    @cached_property
    def checks(self) -> PauliSum:
        """The link operators `M` at angle 0, as the terms of one sum."""
        links = np.arange(2 * self.n_modes, len(self.generators))
        return self.generators.take(links).times(1, self.n_qubits)

    @cached_property
    def stabilizers(self) -> tuple[PauliSum, ...]:
        """The operator `M` of each link."""
        return tuple(self._turned(self.checks.take([k])) for k in range(len(self.checks)))

    def encode_monomials(self, operator: MajoranaSum) -> PauliSum:
        """The image of the monomials, with every auxiliary qubit turned by the angle."""
        return self._turned(super().encode_monomials(operator))

    def _turned(self, operator: PauliSum) -> PauliSum:
        if not self.angle:
            return operator
        # The nearest float to a quarter turn has a cosine of 6e-17, which would double the terms.
        cos, sin = (
            v * (abs(v) > 1e-15 * abs(self.angle))
            for v in (math.cos(self.angle), math.sin(self.angle))
        )
        turns = {"X": [("X", cos), ("Y", sin)], "Y": [("Y", cos), ("X", -sin)], "Z": [("Z", 1.0)]}
        auxiliary = set(self.layout.auxiliary_qubits)
        terms = []
        for term, coefficient in operator.terms():
            for parts in product(*(turns[p] if q in auxiliary else [(p, 1.0)] for q, p in term)):
                string = tuple((q, p) for (q, _), (p, _) in zip(term, parts, strict=True))
                terms.append((string, coefficient * math.prod(share for _, share in parts)))
        return PauliSum.from_terms(terms, self.n_qubits)

    def prepare(self, occupied: Iterable[int] = (), *, measure: bool = False) -> "cirq.Circuit":
        """A circuit from all zeros to the Fock state with these modes filled.

        It is unitary unless `measure` asks for the paper's way: measure each `M`, under the key
        `link_K`, and mend a -1 by Z along its chain. That needs classical control, which
        `cirq.Simulator` has and qsim lacks. Both ways give the same state.
        """
        import cirq

        circuit = self._measure_and_correct(occupied) if measure else super().prepare(occupied)
        if self.angle:
            circuit.append(
                cirq.rz(self.angle)(cirq.LineQubit(q)) for q in self.layout.auxiliary_qubits
            )
        return circuit

    def _measure_and_correct(self, occupied: Iterable[int]) -> "cirq.Circuit":
        import cirq

        filled = [("X", (qubit,)) for qubit in bits_of(self.representative(occupied))]
        circuit = cirq_circuit(filled, self.n_qubits)
        for link in range(len(self.checks)):
            (string,) = self.checks.take([link]).to_cirq()
            circuit.append(cirq.measure_single_paulistring(string, key=f"link_{link}"))
        # Z on the rest of a chain flips one link alone. On a loop it also flips the closing
        # link, which is what that link needs: the outcomes round a loop multiply to +1.
        for chain in self.layout.chains():
            for k in range(1, len(chain)):
                key = f"link_{self.layout.link_between[chain[k - 1], chain[k]]}"
                mend = (cirq.Z(cirq.LineQubit(q)).with_classical_controls(key) for q in chain[k:])
                circuit.append(mend)
        return circuit


def build(problem: Problem, *, mode_order: ModeOrder = "auto", angle: float = 0.0) -> Encoding:
    """Link every coupled pair that the backbone, `mode_order`, does not join.

    A term on four modes usually pairs off along such couplings. Where one does not, it gets
    links of its own if they lower the Hamiltonian's total weight.
    """
    if not math.isfinite(angle):
        raise ValueError(f"the gauge angle must be a finite number of radians, not {angle}")

    def on(edges: np.ndarray) -> AuxiliaryEncoding:
        backbone = problem.order(
            mode_order, lambda: find_backbone(adjacency(edges, problem.n_modes))
        )
        layout = lay_out(edges, backbone)
        order = tuple(backbone.tolist())
        return AuxiliaryEncoding(
            "auxiliary", layout.n_qubits, order, _generators(layout), layout, angle
        )

    extra = _missing_pairs(problem)
    if not extra:
        return on(problem.edges)
    candidates = [on(problem.edges), on(np.concatenate([problem.edges, extra]))]
    return min(candidates, key=lambda e: e.images(problem.majoranas.monomials).weights.sum())


def _missing_pairs(problem: Problem) -> list[tuple[int, int]]:
    """Further edges, such that every term on four modes pairs off along edges."""
    quartets = problem.flips.take(np.flatnonzero(problem.flips.lengths == 4)).lists()
    known = set(map(tuple, problem.edges.tolist())) if quartets else set()
    missing: list[tuple[int, int]] = []
    for modes in quartets:
        fewest = min(
            ([p for p in pairing if p not in known] for pairing in pairings(modes)), key=len
        )
        known.update(fewest)
        missing += fewest
    return missing


def _generators(layout: Layout) -> Strings:
    line = majorana_table(layout.n_qubits)
    physical = line.take((2 * layout.qubits[:, None] + [0, 1]).ravel())
    links = Strings(
        line.products(Rows.from_matrix(layout.ends)).runs, np.zeros(len(layout.links), np.int64)
    )
    # Round a loop the links multiply to a string of Z. If its sign is minus, the projected
    # vacuum vanishes, and changing the sign of one link restores it.
    loops = layout.loops()
    links.phases[loops.values[loops.starts[:-1]]] = links.products(loops).phases
    return physical.followed_by(links)
