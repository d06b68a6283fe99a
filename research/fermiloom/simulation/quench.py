"""What a simulator is asked to run."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.system import System
from fermiloom.states.fock_map import FockMap
from fermiloom.states.state import ModeSets, State
from fermiloom.states.superposition import Superposition
from fermiloom.states.words import packed_bits, sector_labels, unpacked_bits
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import POWERS_OF_I
from fermimap.graphs.symmetry import keeps_parities
from fermimap.memory import TooLarge


@dataclass(frozen=True)
class Settings:
    """The options that only some simulators read. None leaves each to the simulator.

    Attributes:
        truncation: The size below which an approximate simulator drops a part.
        bond_dimension: The largest bond of a matrix product state.
        workers: The number of local processes to share independent work among.
        scheduler: Or the address of a Dask scheduler.
    """

    truncation: float | None = None
    bond_dimension: int | None = None
    workers: int | None = None
    scheduler: str | None = None


@dataclass(frozen=True, eq=False)
class Quench:
    """The state `start`, evolved by `formula` under the Hamiltonian of `system`."""

    system: System
    start: State
    formula: Formula
    threads: int
    settings: Settings = Settings()
    _images: dict = field(default_factory=dict, init=False, repr=False)
    _angles: list = field(default_factory=lambda: [0.0], init=False, repr=False)

    @cached_property
    def fock_map(self) -> FockMap:
        """Between the user's modes and the register."""
        return FockMap(self.system.encoding, self.system.model.fermionic)

    @cached_property
    def most_states(self) -> int:
        """An upper bound on the Fock states that evolution can reach."""
        size = self.start.size
        try:
            fillings = unpacked_bits(self._sectors, size)
        except TooLarge:
            return 1 << size
        return min(sum(self.system.most_states(np.flatnonzero(f)) for f in fillings), 1 << size)

    def can_reach(self, fock: np.ndarray) -> np.ndarray:
        """Whether each Fock state has the conserved numbers and parities of one in the start."""
        return np.isin(self._labels(fock), self._labels(self._sectors))

    def phase(self, steps: int) -> complex:
        """That of the Hamiltonian's constant, which the formula's layers leave out."""
        if self.formula.drive is None:
            return complex(np.exp(-1j * self.formula.constant_angle(self.system, range(steps))))
        angles = self._angles  # Under a drive, each step adds its own.
        for k in range(len(angles) - 1, steps):
            angles.append(angles[k] + self.formula.constant_angle(self.system, range(k, k + 1)))
        return complex(np.exp(-1j * angles[steps]))

    def parities(self, sets: ModeSets) -> PauliSum:
        """Term `k` is the image of `prod_p (1 - 2 n_p)` over `sets[k]`."""
        if sets not in self._images:
            rows = Rows.of([2 * mode + k for mode in modes for k in (0, 1)] for modes in sets)
            phases = POWERS_OF_I[-rows.lengths // 2 % 4]
            self._images[sets] = self.system.encoding.images(rows).times(
                phases, self.system.n_qubits
            )
        return self._images[sets]

    def parts(self, operator: MajoranaSum) -> tuple[PauliSum, PauliSum, MajoranaSum]:
        """Hermitian `A` and `B` on the register, and a rest `C`: the mean of `A + i B + C`.

        The rest changes a conserved parity, and may have no image. It is left out, as its mean is
        zero, unless the start spans several sectors.
        """
        if operator is self.system.monomials:
            return (
                self.system.hamiltonian,
                self.system.hamiltonian.take([]),
                operator.take(np.empty(0, int)),
            )
        if operator not in self._images:
            encoding = self.system.encoding
            keeps = keeps_parities(operator, self.system.conserved_parities)
            image = encoding.merged(encoding.encode_monomials(operator.take(np.flatnonzero(keeps))))
            real, imaginary = (
                PauliSum(image.n_qubits, image.strings, part).take(np.flatnonzero(part))
                for part in (image.coefficients.real, image.coefficients.imag)
            )
            rest = operator.take(np.flatnonzero(~keeps & (len(self._sectors) > 1)))
            self._images[operator] = real, imaginary, rest
        return self._images[operator]

    @cached_property
    def _sectors(self) -> np.ndarray:
        """One Fock state of the start for each value that the conserved quantities take in it."""
        system, start = self.system, self.start
        count = len(system.conserved_numbers) + len(system.conserved_parities)
        if not isinstance(start, Superposition) and len(system.sector(start)) == count:
            return packed_bits(np.array([start.anchor]))
        words = start.listed().words
        return words[np.unique(self._labels(words), return_index=True)[1]]

    def _labels(self, fock: np.ndarray) -> np.ndarray:
        system = self.system
        return sector_labels(
            fock, system.model.size, system.conserved_numbers, system.conserved_parities
        )
