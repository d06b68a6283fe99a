"""A model as `constant + sum_(a < b) w_ab i g_a g_b`, and its product formula as rotations."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from fermiloom.circuits.blocks import Block
from fermiloom.models.model import Model
from fermiloom.simulation.gaussian.frames import Frame, frames_of
from fermiloom.simulation.gaussian.rotations import Rotations

_CANCELLED = 1e-15


@dataclass(frozen=True, eq=False)
class Quadratic:
    """`constant + sum_k weights[k] i g_a g_b` on `size` modes, with `pairs[k] = (a, b)`."""

    size: int
    pairs: np.ndarray
    weights: np.ndarray
    constant: float

    @cached_property
    def matrix(self) -> csr_array:
        """The antisymmetric `w`."""
        upper = csr_array((self.weights, tuple(self.pairs.T)), (2 * self.size,) * 2)
        return upper - upper.T

    @cached_property
    def nambu(self) -> csr_array:
        """Bogoliubov and de Gennes's `B`, with `H = c+ B c / 2` and `c = (a_0, a+_0, a_1, ...)`."""
        ladders = ladder_matrix(self.size)
        matrix = 1j * ladders.conj().T @ self.matrix @ ladders
        sizes = abs(ladders.T) @ abs(self.matrix) @ abs(ladders)
        return csr_array(matrix.multiply(abs(matrix) > _CANCELLED * sizes))

    @property
    def has_pairing(self) -> bool:
        """Whether it changes the number of fermions."""
        return bool(self.nambu[::2, 1::2].count_nonzero())

    def rotations(self, duration: float) -> Rotations:
        """`exp(-i H duration)`, if the terms commute."""
        phase = np.exp(-1j * self.constant * duration)
        return Rotations(self.pairs, self.weights * duration, phase)


@dataclass(frozen=True, eq=False)
class Fermions:
    """How a model's terms act on fermions: for spins, in a frame and at one parity."""

    model: Model
    frame: Frame | None
    is_odd: bool

    @cached_property
    def hamiltonian(self) -> Quadratic:
        """The whole model."""
        terms = self.model.monomials
        return self.quadratic(zip(map(tuple, terms.monomials.lists()), terms.coefficients.tolist()))

    def quadratic(self, terms: Iterable[tuple[tuple[int, ...], complex]]) -> Quadratic:
        """A Hermitian sum of the model's kind of monomials."""
        sums: dict[tuple[int, ...], complex] = defaultdict(complex)
        for monomial, coefficient in terms:
            image, factor = self.frame.image(monomial, self.is_odd) if self.frame else (monomial, 1)
            sums[image] += factor * coefficient
        constant, size = sums.pop((), 0).real, (self.frame or self.model).size
        pairs = np.array([*sums], int).reshape(len(sums), 2)
        return Quadratic(size, pairs, np.imag([*sums.values()]), constant)

    def gates(self, step: list[tuple[list[Block], float]]) -> list[Rotations]:
        """One step of a formula, without the Hamiltonian's constant."""
        gates, known = [], {}
        for layer, duration in step:
            if id(layer) not in known:
                known[id(layer)] = (
                    self.quadratic(term for block in layer for term in block.terms.items()),
                    self.quadratic(term for block in layer for term in block.gauge.items()),
                )
            terms, gauge = known[id(layer)]
            own = [terms.rotations(duration)]
            gates += [gauge.rotations(-1), *own, gauge.rotations(1)] if len(gauge.pairs) else own
        return gates


def ladder_matrix(size: int) -> csr_array:
    """The Majoranas, as rows of coefficients of `a_0, a+_0, a_1, ...`."""
    return csr_array(kron(eye_array(size), np.array([[1, 1], [-1j, 1j]])))


def free_frames(model: Model) -> list[Frame | None]:
    """The frames in which a model is quadratic, which fermions need none for; or a refusal."""
    if not model.fermionic:
        if frames := list(frames_of(model)):
            return [*frames]
        raise ValueError(
            f"{model.name} is not free fermions, as gaussian needs: it takes a chain or a ring "
            "with couplings in X and Y and a field in Z, or a chain with Z Z, Y Y and a field in X"
        )
    rows = model.monomials.monomials
    if len(others := np.flatnonzero(~np.isin(rows.lengths, (0, 2)))):
        (row,) = rows.take(others[:1]).lists()
        modes = ", ".join(map(str, sorted({index >> 1 for index in row})))
        kind = "an odd term" if len(row) % 2 else "an interaction"
        raise ValueError(
            f"{model.name} is not quadratic, as gaussian needs: it has {kind} on modes {modes}"
        )
    return [None]
