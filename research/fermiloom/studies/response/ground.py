"""The states whose response is taken, and the symmetries that they have."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.models.model import Model
from fermiloom.simulation.eigenstates import ground_level, ground_of, sector_parts
from fermiloom.simulation.quench import Settings
from fermiloom.simulation.simulator import Simulator
from fermiloom.states.bits import initial_bits
from fermiloom.states.sectors import numbers_of, sector_name
from fermiloom.states.slater import Slater
from fermiloom.states.state import State

_MOST_AVERAGED = 16
_BESIDE_THE_POINT = ".*(has an odd loop|another sector goes down|other sectors may hold)"
_ROUNDING, _TRUNCATED = 1e-7, 1e-2


@dataclass(frozen=True, eq=False)
class Ground:
    """An equal mixture of `states`.

    If that is the `whole` level, it has every symmetry of the Hamiltonian that keeps the sector,
    whose 2 Sz is `spin`.
    """

    model: Model
    states: list[State]
    sector: str
    spin: int | None
    whole: bool

    @cached_property
    def parities(self) -> np.ndarray:
        """The mean of each `1 - 2 n_p`."""
        return 1 - 2 * np.mean([state.populations() for state in self.states], axis=0)

    def has(self, modes: np.ndarray) -> bool:
        """Whether it is invariant when each mode `p` becomes `modes[p]`, as the Hamiltonian is."""
        if not is_symmetry(self.model, modes):
            return False
        if self.whole:
            return not (self.model.spinful and self.spin and modes[0] % 2)
        change = abs(self._pairs[np.ix_(modes, modes)] - self._pairs).max()
        return bool(change < (_TRUNCATED if self.states[0].rough else _ROUNDING))

    @cached_property
    def _pairs(self) -> np.ndarray:
        """Correlations of two modes, which show a symmetry that one state of a level breaks."""
        (state,), size = self.states, self.model.size
        if self.model.fermionic:
            return state.one_body()
        sets = tuple(tuple(sorted({p, q})) for p in range(size) for q in range(size))
        return state.parity_means(sets).reshape(size, size)


def sector_bits(model: Model) -> tuple[int, ...]:
    """The default start, of which only the numbers matter and not the pattern."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", _BESIDE_THE_POINT)
        return initial_bits(model, None)


def ground_for(model: Model, engine: Simulator, settings: Settings, *, single: bool) -> Ground:
    """The lowest level with the electrons and spin of the default start, or a `single` state."""
    bits = sector_bits(model)
    number, spin = numbers_of(model, bits)
    sector = sector_name(number, spin, "electron" if model.fermionic else "flipped spin")
    if engine.ground:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _BESIDE_THE_POINT)
            state = engine.ground(model, settings)
        if not (engine.approximate or isinstance(state, Slater)):
            raise ValueError(
                f"{engine.name} has a response only for fermions without pairing, which "
                f"{model.name} does not have; use --backend subspace, or mps on a chain"
            )
        return Ground(model, [state], state.sector or sector, spin, whole=False)
    parts = list(sector_parts(model, number, spin))
    if not single and len(level := ground_level(parts)) <= _MOST_AVERAGED:
        return Ground(model, level, sector, spin, whole=True)
    return Ground(model, [ground_of(parts, bits, sector)], sector, spin, whole=False)


def is_symmetry(model: Model, modes: np.ndarray) -> bool:
    """Whether the Hamiltonian stays the same when each mode `p` becomes `modes[p]`."""
    operator, images = model.monomials, (2 * modes[:, None] + [0, 1]).ravel().tolist()
    terms = dict(zip(map(tuple, operator.monomials.lists()), operator.coefficients.tolist()))
    tolerance = 1e-10 * max((abs(c) for row, c in terms.items() if row), default=0)
    for row, coefficient in terms.items():
        moved = [images[index] for index in row]
        swaps = sum(a > b for k, a in enumerate(moved) for b in moved[k:]) * model.fermionic
        if abs(terms.get(tuple(sorted(moved)), 0) - (-1) ** swaps * coefficient) > tolerance:
            return False
    return True
