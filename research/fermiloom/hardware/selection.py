"""From one circuit's counts to the means of strings: post-selected, and corrected for readout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import xor

import numpy as np

from fermiloom.circuits.system import Charge
from fermiloom.hardware import readout
from fermiloom.hardware.counts import Measurement, bit_rows
from fermiloom.hardware.symmetries import Decoder, noted_decoder
from fermiloom.observables.measuring import product_means
from fermiloom.states.state import ModeSets

_ENOUGH_SHOTS, _ENOUGH_SHARE, _TOLERANT_SHARE = 200, 0.1, 0.25
_MOST_SEEN, _WIDEST_DENSE, _MOST_ALONE = 1 << 13, 12, 0.25
_ROWS_PROBED = 2000


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A circuit's outcomes, decoded. Arrays over outcomes run through the batches in turn.

    Attributes:
        reader: Decodes the batches that have no notes on how to.
        sector: What the decoded bits must obey, if they are the modes' occupations.
    """

    measurement: Measurement
    reader: Decoder | None
    sector: Sequence[Charge]

    @cached_property
    def readings(self) -> np.ndarray:
        """What each string read, a row for each outcome: 1 for -1."""
        return np.vstack([reader.occupations(bits) for reader, bits in self._batches])

    @cached_property
    def faults(self) -> np.ndarray:
        """For each outcome, its wrong particles and broken stabilizers."""
        return np.concatenate([reader.faults(bits, self.sector) for reader, bits in self._batches])

    @cached_property
    def fewest_tolerated(self) -> int:
        """None, if that keeps 200 shots or a tenth; or else the fewest that keep a quarter."""
        counts = np.concatenate([list(b.counts.values()) for b in self.measurement.batches])
        kept = np.bincount(self.faults, counts).cumsum()
        if kept[0] >= min(_ENOUGH_SHOTS, _ENOUGH_SHARE * kept[-1]):
            return 0
        # Among so many faults, the number of particles says little about a shot, so keep more.
        return int(np.argmax(kept >= _TOLERANT_SHARE * kept[-1]))

    def kept(self, tolerated: float) -> np.ndarray:
        """In each replica, the share of shots with no more faults than this."""
        return 1 - self._raw[:, self.faults > tolerated].sum(axis=1)

    def weights(self, tolerated: float, corrected: bool) -> tuple[np.ndarray, np.ndarray]:
        """The outcomes that are kept, and each replica's distribution over them."""
        allowed, solved = self.faults <= tolerated, corrected and not self._is_sparse
        weights = (self._corrected if solved else self._raw)[:, allowed]
        totals = weights.sum(axis=1, keepdims=True)
        weights = weights / np.where(totals > 0, totals, 1)
        if solved and allowed.any():
            weights = readout.nearest_probabilities(weights)
        return self.readings[allowed], weights

    def means(
        self,
        sets: ModeSets,
        wholes: Sequence[Callable[[np.ndarray], np.ndarray]],
        tolerated: float,
        corrected: bool,
    ) -> np.ndarray:
        """In each replica: the product of each set of strings, and each function of an outcome."""
        outcomes, weights = self.weights(tolerated, corrected)
        if not len(outcomes):
            return np.full((len(weights), len(sets) + len(wholes)), np.nan)
        if corrected and self._is_sparse:
            products = self._qubit_by_qubit(sets, weights, tolerated)
        else:
            products = product_means(sets, 1 - 2 * outcomes.astype(np.int8), weights)
        return np.column_stack([products, *(weights @ whole(outcomes) for whole in wholes)])

    @cached_property
    def _batches(self) -> list[tuple[Decoder, np.ndarray]]:
        decoded = []
        for batch in self.measurement.batches:
            bits = bit_rows(batch.counts)
            reader = noted_decoder(batch.notes, bits.shape[1]) if batch.notes else self.reader
            assert reader is not None
            decoded.append((reader, bits))
        return decoded

    @cached_property
    def _raw(self) -> np.ndarray:
        return self._side_by_side([shares for shares, _ in self.measurement.replicas])

    @cached_property
    def _corrected(self) -> np.ndarray:
        return self._side_by_side(self.measurement.corrected_batches)

    def _side_by_side(self, tables: Sequence[np.ndarray]) -> np.ndarray:
        shots = [sum(batch.counts.values()) for batch in self.measurement.batches]
        return np.hstack([table * n / sum(shots) for table, n in zip(tables, shots)])

    @cached_property
    def _is_sparse(self) -> bool:
        """Whether a misread bit mostly leads to a string that no other shot gave."""
        counts = np.array(list(self.measurement.batches[0].counts.values()))
        alone = (counts == 1).sum() > _MOST_ALONE * counts.sum()
        return len(counts) > _MOST_SEEN or (alone and self._batches[0][1].shape[1] > _WIDEST_DENSE)

    def _qubit_by_qubit(self, sets: ModeSets, weights: np.ndarray, tolerated: float) -> np.ndarray:
        """Each string from `readout.corrected_signs` of its qubits."""
        total, first = np.zeros((len(weights), len(sets))), 0
        for (reader, bits), (_, flips) in zip(self._batches, self.measurement.replicas):
            allowed = reader.faults(bits, self.sector) <= tolerated
            own, first = weights[:, first : first + allowed.sum()], first + allowed.sum()
            if not allowed.any():
                continue
            flips = flips * self._surviving(reader, bits, tolerated)
            supports = [{f >> 2 for f in row} for row in reader.parities.strings.lists()]
            qubits = tuple(tuple(reduce(xor, (supports[k] for k in s), set[int]())) for s in sets)
            signs = product_means(sets, reader.parities.coefficients.real[None], np.ones(1))
            means = product_means(qubits, readout.corrected_signs(bits[allowed], flips[0]), own)
            # The calibration's own shot noise, as it would move a product of independent qubits.
            singles = readout.corrected_signs(own[0] @ bits[allowed] / own[0].sum(), flips)
            moved = product_means(qubits, singles, np.eye(len(singles)))
            total += signs * (means + own[0].sum() * (moved - moved[0]))
        return total

    def _surviving(self, reader: Decoder, bits: np.ndarray, tolerated: float) -> np.ndarray:
        """`P(kept | qubit q is misread from b) / P(kept)`, as `[b, q]`.

        Post-selection has already removed the rest of the misreadings.
        """
        ratios = np.ones((2, bits.shape[1]))
        if np.isfinite(tolerated):
            # Sorted outcomes are unlike at the two ends, so the probe takes from all over.
            bits = bits[:: 1 + len(bits) // _ROWS_PROBED]
            kept = reader.faults(bits, self.sector) <= tolerated
            for q, after in enumerate(reader.faults_after_flips(bits, self.sector)):
                for b, rows in enumerate((bits[:, q] == 0, bits[:, q] == 1)):
                    ratios[b, q] = ((after[rows] <= tolerated).sum() + 1) / (kept[rows].sum() + 1)
        return ratios.clip(max=2)
