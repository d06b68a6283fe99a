"""Randomised product formulas: qDRIFT (Campbell, 2019), alone or among the steps of large blocks.

Block `j` has the weight `w_j`, the sum of its coefficients' sizes, and `W` is the sum of those.
A step of length `dt` draws `n` blocks, each with the chance `w_j / W`, and evolves under each for
`W dt / (n w_j)`. Averaged over the draws, `N` samples in all err by at most `2 (W t)^2 / N`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np

from fermiloom.circuits.blocks import Block, scaled, split_into_blocks
from fermiloom.circuits.formulas import Stage, stages_of
from fermiloom.circuits.layers import arrange
from fermiloom.circuits.system import Reordered, System
from fermimap.memory import require_memory

_BYTES_PER_SAMPLE = 20_000


@dataclass(frozen=True)
class Qdrift:
    """`samples` blocks in each step, from the `draw`-th random sequence of this `seed`.

    The largest blocks, up to the share `mixture` of all weight, are not drawn but run every time.
    """

    samples: int
    mixture: float = 0.0
    seed: int = 0
    draw: int = 0

    @property
    def facts(self) -> dict[str, Any]:
        """The fields by which a result names it."""
        return {"qdrift": self.samples, "mixture": self.mixture or None}


def qdrift_of(samples: int | None, mixture: float | None, seed: int) -> Qdrift | None:
    """From a study's options."""
    if samples is None:
        if mixture is not None:
            raise ValueError("a mixture draws its small blocks by qdrift; give its samples too")
        return None
    if isinstance(samples, bool) or not isinstance(samples, Integral) or samples < 1:
        raise ValueError(f"qdrift takes a whole number of samples from 1 up, not {samples}")
    if not (isinstance(mixture, Real | None) and 0 <= (mixture or 0) < 1):
        raise ValueError(f"the mixture is a share of the weight, from 0 to below 1, not {mixture}")
    _require_room(samples)
    return Qdrift(int(samples), float(mixture or 0), seed)


@dataclass(frozen=True, eq=False)
class Pool(System):
    """The layers of the large blocks, and then a layer for each block that is left to be drawn."""

    mixture: float

    @cached_property
    def blocks(self) -> list[list[Block]]:
        """See `System`."""
        return self.large + [[block] for block in self._parts[1]]

    @cached_property
    def large(self) -> list[list[Block]]:
        """In the order of a first-order step."""
        blocks = [block for block in self._parts[0] if block.flips]
        diagonal = {m: c for b in self._parts[0] if not b.flips for m, c in b.terms.items()}
        blocks += [Block((), diagonal)] * bool(diagonal)
        return arrange(blocks, fermionic=self.model.fermionic)

    @cached_property
    def weights(self) -> np.ndarray:
        """Of the blocks to be drawn."""
        return np.array(list(map(_weight, self._parts[1])))

    @cached_property
    def _parts(self) -> tuple[list[Block], list[Block]]:
        """Each diagonal term is a block of its own, since all together are dear to draw."""
        whole = split_into_blocks(self.real_part, fermionic=self.model.fermionic)
        blocks = [block for block in whole if block.flips]
        blocks += [Block((), {m: c}) for b in whole if not b.flips for m, c in b.terms.items()]
        weights = np.array(list(map(_weight, blocks)))
        # Rounded, so that equal weights keep their order on any computer.
        order = np.argsort(-weights.astype(np.float32), kind="stable")
        is_large = np.zeros(len(blocks), bool)
        is_large[order] = weights[order].cumsum() <= self.mixture * weights.sum()
        large = [block for block, own in zip(blocks, is_large) if own]
        return large, [block for block, own in zip(blocks, is_large) if not own]


@lru_cache(2)
def pool_of(system: System, mixture: float) -> Pool:
    """The system's blocks, whatever their order was."""
    return Pool(system.model, system.encoding, mixture)


@dataclass(frozen=True, eq=False)
class Drawn:
    """Some `steps` of this `duration`. At order 2, the drawn blocks come between two half-steps."""

    pool: Pool
    qdrift: Qdrift
    duration: float
    order: int
    steps: Sequence[int]

    @cached_property
    def visits(self) -> list[tuple[int, list[Block], float]]:
        """Each layer's number, blocks and duration, with neighbours of one layer merged."""
        _require_room(self.qdrift.samples * len(self.steps))
        sweep = [(k, self.duration / self.order) for k in range(len(self.pool.large))]
        back = sweep[::-1] if self.order == 2 else []
        every = (visit for step in self.steps for visit in (*sweep, *self._drawn(step), *back))
        return [
            (k, self.pool.blocks[k], sum(duration for _, duration in same))
            for k, same in groupby(every, key=lambda visit: visit[0])
        ]

    @property
    def stages(self) -> list[Stage]:
        """The same on qubits."""
        layers = ((self.pool.all_layers[k], duration) for k, _, duration in self.visits)
        return [stage for layer, length in layers if layer for stage in stages_of(layer, length)]

    @property
    def as_one_step(self) -> System:
        """The system whose first-order step of length 1 is all of these, but for its phase."""
        layers = [[scaled(block, length) for block in blocks] for _, blocks, length in self.visits]
        return Reordered(self.pool.model, self.pool.encoding, layers, alternates=False)

    def _drawn(self, step: int) -> list[tuple[int, float]]:
        weights, own = self.pool.weights, self.qdrift
        if not len(weights):
            return []
        rng = np.random.default_rng([own.seed, own.draw, step])
        chosen = rng.choice(len(weights), own.samples, p=weights / weights.sum())
        durations = self.duration * weights.sum() / (own.samples * weights[chosen])
        return list(zip((len(self.pool.large) + chosen).tolist(), durations.tolist()))


def _require_room(samples: int) -> None:
    require_memory(_BYTES_PER_SAMPLE * samples, f"a sequence of {samples:,} blocks", "take fewer")


def _weight(block: Block) -> float:
    return sum(map(abs, block.terms.values()))
