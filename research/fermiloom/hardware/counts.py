"""What a device read for one circuit, with resampled copies for error bars."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fermiloom.hardware import readout
from fermiloom.states.distributions import Distribution, distribution

REPLICAS = 64


@dataclass(frozen=True, eq=False)
class Batch:
    """The counts from one job, and `flips[b, q]`: how often it misread bit `q` prepared as `b`.

    `notes` are those of the circuit that ran, if it was built for the chip.
    """

    counts: dict[str, int]
    flips: np.ndarray
    notes: dict[str, Any] | None = None


@dataclass(frozen=True, eq=False)
class Measurement:
    """Bit strings put the first qubit measured on the left.

    `raw[r, i]` and `corrected[r, i]` are the weights of `bits[i]`. Row 0 is the experiment, and
    the others are bootstrap replicas: compute anything row by row, and pass it to `with_error`.
    """

    batches: Sequence[Batch]
    seed: Sequence[int]

    @cached_property
    def counts(self) -> dict[str, int]:
        """The raw counts."""
        total = Counter[str]()
        for batch in self.batches:
            total.update(batch.counts)
        return dict(sorted(total.items()))

    @cached_property
    def bits(self) -> np.ndarray:
        """The strings that were read, one a row."""
        return bit_rows(self.counts)

    @cached_property
    def raw(self) -> np.ndarray:
        """The shares of the shots."""
        return self._pooled(shares for shares, _ in self.replicas)

    @cached_property
    def corrected(self) -> np.ndarray:
        """Quasi-probabilities after readout correction: right for means, but some are negative."""
        return self._pooled(self.corrected_batches)

    @cached_property
    def corrected_batches(self) -> list[np.ndarray]:
        """The same for each batch apart, over its own strings."""
        return [
            readout.corrected(bit_rows(batch.counts), shares, flips)
            for batch, (shares, flips) in zip(self.batches, self.replicas)
        ]

    @property
    def probabilities(self) -> Distribution:
        """The distribution nearest to the corrected one."""
        return distribution(self.bits, readout.nearest_probabilities(self.corrected[0]))

    @cached_property
    def replicas(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each batch, the shares of its strings and its `flips`, replica by replica."""
        rng, replicas = np.random.default_rng(self.seed), []
        for batch in self.batches:
            counts = np.array(list(batch.counts.values()))
            shots = counts.sum()
            shares = np.vstack([counts, rng.multinomial(shots, counts / shots, REPLICAS)]) / shots
            flips = rng.binomial(shots, batch.flips, (REPLICAS, *batch.flips.shape)) / shots
            replicas.append((shares, np.concatenate([[batch.flips], flips])))
        return replicas

    def _pooled(self, tables: Iterable[np.ndarray]) -> np.ndarray:
        places = {string: k for k, string in enumerate(self.counts)}
        total = np.zeros((1 + REPLICAS, len(places)))
        for batch, table in zip(self.batches, tables):
            total[:, [places[s] for s in batch.counts]] += sum(batch.counts.values()) * table
        return total / sum(self.counts.values())


def bit_rows(strings: Iterable[str]) -> np.ndarray:
    """Bit strings as the rows of an array."""
    listed = list(strings)
    return np.frombuffer("".join(listed).encode(), np.uint8).reshape(len(listed), -1) - ord("0")


def with_error(replicas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The experiment's value, and its standard error from the replicas that follow it."""
    return replicas[0], replicas[1:].std(axis=0, ddof=1)
