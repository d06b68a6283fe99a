"""The commutator-corrected Lie-Trotter step, whose error is of third order:

    exp(-i H_1 t) exp(-i H_2 t) exp(+[H_1, H_2] t^2 / 2)

With more than two layers, the correction sums the commutator of each with those that act before
it. It is `exp(-i K t^2 / 2)` for a Hermitian `K`, which is cut into layers like any Hamiltonian.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fermiloom.circuits.blocks import Block, Terms, with_terms
from fermiloom.circuits.system import System
from fermiloom.models.spins import Spins
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import POWERS_OF_I
from fermimap.algebra.summation import add_like_terms
from fermimap.maps.jordan_wigner import majorana_table
from fermimap.memory import require_memory


@dataclass(frozen=True, eq=False)
class Corrected(System):
    """A system whose first-order step of length `duration` begins with the correction."""

    duration: float

    @cached_property
    def blocks(self) -> list[list[Block]]:
        """The layers of `K duration / 2`, and then the Hamiltonian's."""
        return self.arranged(self._correction(self.real_part.coefficients)) + self._own

    def blocks_with(self, terms: Terms) -> list[list[Block]]:
        """See `System`."""
        rows = map(tuple, self.real_part.monomials.lists())
        k = self._correction(np.array([terms[row] for row in rows]))
        correction = dict(zip(map(tuple, k.monomials.lists()), k.coefficients.tolist()))
        return [
            [with_terms(block, correction if place < 0 else terms) for block in layer]
            for place, layer in enumerate(self.blocks, len(self._own) - len(self.blocks))
        ]

    @cached_property
    def _own(self) -> list[list[Block]]:
        return self.arranged(self.real_part)

    def _correction(self, coefficients: np.ndarray) -> MajoranaSum:
        products, signs, later, earlier = self._pairs
        values = 2j * signs * coefficients[later] * coefficients[earlier]
        monomials, sums = add_like_terms(products, values)
        return MajoranaSum(monomials, sums * self.duration / 2)

    @cached_property
    def _pairs(self) -> tuple[Rows, np.ndarray, np.ndarray, np.ndarray]:
        return _anticommuting(self, self._own)


@lru_cache(1)
def corrected(system: System, duration: float) -> System:
    """The system whose first-order step of this length is the corrected one."""
    return Corrected(system.model, system.encoding, duration)


def _anticommuting(
    system: System, layers: list[list[Block]]
) -> tuple[Rows, np.ndarray, np.ndarray, np.ndarray]:
    """For `K = i sum_(j > k) [H_j, H_k]`: each pair's product, its sign, and its two terms."""
    hamiltonian, size = system.real_part, system.model.size
    place = {m: k for k, layer in enumerate(layers) for block in layer for m in block.monomials}
    rows = hamiltonian.monomials.lists()
    require_memory(400 * len(rows) ** 2, f"the commutators of {len(rows):,} terms", "use order 2")
    places = np.array([place.get(tuple(row), -1) for row in rows])
    later, earlier = np.nonzero(places[:, None] > places)

    # Any faithful representation gives the sign of a product of monomials.
    table = majorana_table(size) if system.model.fermionic else Spins.of(size).generators
    strings = table.products(hamiltonian.monomials)
    forward, backward = (
        strings.products(Rows.from_matrix(np.column_stack(pair))).phases
        for pair in ((later, earlier), (earlier, later))
    )
    odd = forward != backward
    later, earlier = later[odd], earlier[odd]
    products = Rows.of(sorted(set(rows[j]) ^ set(rows[k])) for j, k in zip(later, earlier))
    signs = POWERS_OF_I[(forward[odd] - table.products(products).phases) % 4]
    return products, signs, later, earlier
