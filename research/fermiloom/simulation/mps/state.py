"""What a matrix product state answers."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from fermiloom.simulation.mps import actions, contraction
from fermiloom.simulation.mps.chain import Chain, joined
from fermiloom.simulation.mps.contraction import Site
from fermiloom.simulation.mps.gates import Gate
from fermiloom.simulation.mps.limits import Limits
from fermiloom.simulation.mps.starts import prepared
from fermiloom.simulation.simulator import OutOfRoom
from fermiloom.states.actions import VANISHING, Action
from fermiloom.states.products import FockState, Singlets
from fermiloom.states.slater import Slater
from fermiloom.states.state import ModeSets, State
from fermiloom.states.superposition import Superposition
from fermiloom.states.words import packed_bits
from fermimap.algebra.majoranas import MajoranaSum

_ALWAYS_LISTED = 16
_FOR_SORTING = {"truncation": 1e-6, "room": 1 << 25}


@dataclass(frozen=True, eq=False, repr=False)
class MatrixProductState(State):
    """The gates `pending`, on disjoint bonds, applied to `chain`.

    They are kept apart since the next step's first gates take them in at no cost.

    Attributes:
        rough: The same from a coarser run, which goes on beside any run that starts from this.
        error: The estimate of its truncation error.
        origin: The run's start and its chain, which spares the echo preparing that again.
    """

    chain: Chain
    pending: tuple[Gate, ...] = ()
    label: str = "a matrix product state"
    energy: float | None = None
    sector: str | None = None
    rough: MatrixProductState | None = None
    error: float = 0.0
    origin: tuple[State, Chain] | None = None

    def __post_init__(self) -> None:
        layout = self.chain.layout
        vars(self).update(size=len(layout.order) * layout.width, fermionic=layout.fermionic)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def settled(self, limits: Limits) -> Chain:
        """With no gates pending."""
        return self.chain.after(self.pending, limits)

    @cached_property
    def anchor(self) -> tuple[int, ...]:  # type: ignore[override]
        outcomes, counts = self.counts(16, np.random.default_rng(0))
        return tuple(outcomes[counts.argmax()].tolist())

    def listed(self) -> Superposition:
        along, values = contraction.amplitudes(self._sites, self.label)
        bits = along[:, self._places]
        values = values * self.chain.layout.signs(bits) * self.chain.phase / np.linalg.norm(values)
        return Superposition(self.size, self.fermionic, packed_bits(bits), values, self.label)

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        strings = [(0, sum(self._masks[mode] for mode in modes)) for modes in sets]
        return contraction.string_means(self._sites, strings).real

    def mean(self, operator: MajoranaSum) -> complex:
        return complex(operator.coefficients @ self._monomial_means(operator.monomials.lists()))

    def one_body(self) -> np.ndarray:
        if not self.fermionic:
            return super().one_body()
        pairs = list(combinations(range(self.size), 2))
        rows = [(2 * p + a, 2 * q + b) for p, q in pairs for a in (0, 1) for b in (0, 1)]
        matrix = np.zeros((self.size,) * 2, complex)
        hops = self._monomial_means(rows).reshape(-1, 4) @ np.array([1, 1j, -1j, 1]) / 4
        matrix[np.triu_indices(self.size, 1)] = hops
        return matrix + matrix.conj().T + np.diag(self.populations())

    def overlap(self, other: State | np.ndarray) -> complex:
        if (chain := self._beside(other)) is None:
            return super().overlap(other)
        unit = np.eye(1 << 2 * chain.layout.width, dtype=complex)
        sites = _sites(chain, [Gate(gate.place, unit) for gate in self.pending])
        return np.conj(self.chain.phase) * chain.phase * contraction.inner(self._sites, sites)

    def distance(self, other: State) -> float:
        if self.size <= _ALWAYS_LISTED:
            return super().distance(other)
        squares = self.overlap(self) + other.overlap(other) - 2 * self.overlap(other)
        return max(0.0, squares.real) ** 0.5

    def entanglement_weights(self, modes: list[int]) -> np.ndarray:
        layout = self.chain.layout
        cells = {mode // layout.width for mode in modes}
        whole, cut = len(cells) * layout.width == len(modes), len(cells)
        if whole and cells == set(layout.order[len(layout.order) - cut :]):
            cells, cut = set(layout.order) - cells, len(layout.order) - cut
        if whole and cells == set(layout.order[:cut]):
            across = [gate for gate in self.pending if gate.place == cut - 1]
            return self.chain.after(across, Limits.exact()).schmidt[cut] ** 2
        if self.size <= _ALWAYS_LISTED or not whole:
            return super().entanglement_weights(modes)
        limits = replace(Limits.exact(), **_FOR_SORTING)  # type: ignore[arg-type]
        order = sorted(layout.order, key=lambda cell: cell not in cells)
        try:
            return self.settled(Limits.exact()).in_order(order, limits).schmidt[cut] ** 2
        except OutOfRoom:
            raise OutOfRoom(
                "the entropy of sites that lie scattered along a matrix product state is out of "
                "reach; number a ladder's sites rung by rung, as 2x30 does and 30x2 does not"
            ) from None

    def counts(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        tally = Counter[bytes]()
        for along, counts in contraction.sampled(self._sites, shots, rng):
            tally.update(dict(zip(map(bytes, along[:, self._places].copy()), counts.tolist())))
        outcomes = np.frombuffer(b"".join(tally), np.uint8).reshape(-1, self.size)
        return outcomes.copy(), np.array(list(tally.values()))

    def applied(self, action: Action, mode: int) -> tuple[complex, State] | None:
        (parity,) = self.parity_means(((mode,),))
        weight = {Action.CREATE: (1 + parity) / 2, Action.DESTROY: (1 - parity) / 2}.get(action, 1)
        if weight <= VANISHING**1.5:  # A mean has the rounding of 1, and not that of its own size.
            return None
        chain = actions.applied(action, mode, self.settled(Limits.exact()), weight**0.5)
        rough: Any = self.rough and self.rough.applied(action, mode)
        return weight**0.5, MatrixProductState(chain, rough=rough and rough[1], error=self.error)

    def elements(self, action: Action, modes: Sequence[int], ket: State) -> np.ndarray:
        if not isinstance(ket, MatrixProductState) or self._frame != ket._frame:
            return super().elements(action, modes, ket)
        places = self._places[list(modes)].tolist()
        values = actions.elements(action, places, self._sites, ket._sites, self.fermionic)
        return np.conj(self.chain.phase) * ket.chain.phase * values

    @property
    def _frame(self) -> tuple[Any, ...]:
        """What two states must share to be contracted site by site."""
        return self.chain.layout, self.chain.charges, {gate.place for gate in self.pending}

    @cached_property
    def _sites(self) -> list[Site]:
        return _sites(self.chain, self.pending)

    @cached_property
    def _places(self) -> np.ndarray:
        return np.argsort(self.chain.layout.modes)

    @cached_property
    def _masks(self) -> list[int]:
        return [1 << self.size - 1 - place for place in self._places.tolist()]

    def _monomial_means(self, rows: Iterable[Sequence[int]]) -> np.ndarray:
        """`g_2p = X_p Z_<p` and `g_2p+1 = i X_p Z_p Z_<p`, along the line; spins have no `Z_<p`."""
        strings, turns = [], []
        for row in rows:
            x = z = turn = 0
            for index in row:
                own = self._masks[index >> 1]
                turn += (index & 1) + 2 * bool(z & own)
                x, z = (
                    x ^ own,
                    z ^ own * (index & 1) ^ ((1 << self.size) - 2 * own) * self.fermionic,
                )
            strings.append((x, z))
            turns.append(turn % 4)
        return np.array([1, 1j, -1, -1j])[turns] * contraction.string_means(self._sites, strings)

    def _beside(self, other: Any) -> Chain | None:
        """Another state on the same line, unless it can only be listed."""
        layout = self.chain.layout
        if self.origin and other is self.origin[0]:
            return self.origin[1]
        if not isinstance(other, State) or (other.size, other.fermionic) != (
            self.size,
            self.fermionic,
        ):
            return None
        if isinstance(other, MatrixProductState) and other.chain.layout.width == layout.width:
            return other.settled(Limits.exact()).in_order(layout.order, Limits.exact())
        if isinstance(other, Slater):
            charges = tuple((frozenset(modes.tolist()), 1) for modes, _ in other.blocks)
            return prepared(other, layout, charges, replace(Limits.exact(), truncation=1e-9))
        if isinstance(other, FockState | Singlets | Superposition):
            return prepared(other, layout, (), Limits.exact())
        return None


def _sites(chain: Chain, pending: Iterable[Gate]) -> list[Site]:
    """The tensors' blocks. The two cells under a pending gate make one site."""
    gates, width, sites = {gate.place: gate for gate in pending}, chain.layout.width, []
    for k, tensor in enumerate(chain.tensors):
        if k - 1 in gates:
            continue
        bounds = tensor.legs[0].slices.tolist()
        blocks: dict[int, dict[int, tuple[int, np.ndarray]]] = defaultdict(dict)
        if k in gates:
            pair = joined(chain.tensors, gates[k])
            for (one, other, left, right), block in zip(pair._qdata.tolist(), pair._data):
                blocks[left][one << width | other] = right, block[0, 0]
        else:
            for (left, state, right), block in zip(tensor._qdata.tolist(), tensor._data):
                blocks[left][state] = right, block[:, 0]
        schmidt = {q: chain.schmidt[k][bounds[q] : bounds[q + 1]] for q in blocks}
        sites.append(Site(width * (1 + (k in gates)), dict(blocks), schmidt))
    return sites
