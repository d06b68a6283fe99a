"""Reading populations and observables together: from a state, or from shots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fermiloom.observables.observable import Observable
from fermiloom.states.state import ModeSets, State

_ENTRIES_AT_ONCE = 1 << 22


@dataclass(frozen=True, eq=False)
class Meter:
    """The populations of `size` modes and all diagonal `observables` share one pass.

    Attributes:
        changing: Those that change in time. Each is a sum of some of the `observables`, by their
            names, with a weight for each time and part.
    """

    size: int
    observables: Mapping[str, Observable]
    changing: Mapping[str, tuple[Sequence[str], np.ndarray]] = field(default_factory=dict)

    def in_time(self, readings: Sequence[Mapping[str, Any]]) -> dict[str, np.ndarray]:
        """Each observable with time as its first axis."""
        return self.combined(
            {k: np.array([each[k] for each in readings]) for k in self.observables}
        )

    def combined(self, values: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """With each that changes in the place of its parts, whose last axis is the time."""
        result = dict(values)
        for name, (parts, weights) in self.changing.items():
            stacked = np.stack([result.pop(part) for part in parts], axis=-1)
            result[name] = (stacked * weights[: stacked.shape[-2]]).sum(axis=-1)
        return result

    def on_state(self, state: State) -> tuple[np.ndarray, dict[str, Any]]:
        """The populations, and every observable."""
        means = state.parity_means(self.sets)
        values = self._diagonal(means)
        return np.clip((1 - means[: self.size]) / 2, 0, 1), values | self.others(state, values)

    def on_shots(self, bits: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, dict[str, Any]]:
        """The populations, and the observables that shots give.

        `weights[..., i]` is the share of `bits[i]`, and a leading axis is kept.
        """
        values = {
            name: weights @ each.of_shots(bits)
            for name, each in self.observables.items()
            if each.of_shots
        }
        if self._places:
            values |= self._diagonal(
                product_means(self.sets, 1 - 2 * bits.astype(np.int8), weights)
            )
        return weights @ bits, values

    def others(self, state: State, known: Mapping[str, Any]) -> dict[str, Any]:
        """The observables that are not yet known."""
        return {
            name: each.of_state(state)
            for name, each in self.observables.items()
            if each.of_state and name not in known
        }

    @cached_property
    def sets(self) -> ModeSets:
        """Each mode, and then the sets whose parities the diagonal observables need."""
        own = (s for each in self.observables.values() if each.diagonal for s in each.diagonal.sets)
        return tuple(dict.fromkeys([*((mode,) for mode in range(self.size)), *own]))

    @cached_property
    def _places(self) -> dict[str, tuple[Any, list[int]]]:
        place = {modes: k for k, modes in enumerate(self.sets)}
        return {
            name: (each.diagonal, [place[modes] for modes in each.diagonal.sets])
            for name, each in self.observables.items()
            if each.diagonal
        }

    def _diagonal(self, means: np.ndarray) -> dict[str, Any]:
        return {name: form.values(means[..., own]) for name, (form, own) in self._places.items()}


def product_means(sets: ModeSets, factors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`sum_i weights[..., i] prod_(p in set) factors[i, p]`, for each set."""
    # Short sets are padded with a factor that is always 1.
    width, columns = max(map(len, sets)), np.vstack([factors.T, np.ones(len(factors), np.int8)])
    padded = np.array([[*modes, *[-1] * (width - len(modes))] for modes in sets], int)
    parts = np.array_split(padded, 1 + padded.size * len(factors) // _ENTRIES_AT_ONCE)
    products = (columns[part].prod(axis=1, dtype=columns.dtype).astype(float) for part in parts)
    return np.concatenate([weights @ part.T for part in products], axis=-1)
