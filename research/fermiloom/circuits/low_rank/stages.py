"""A low-rank step as stages of Pauli strings, for the simulators that take any."""

from functools import cache
from itertools import combinations
from typing import Any

from fermiloom.circuits.formulas import Stage
from fermiloom.circuits.low_rank.system import Densities, LowRank, Rotation
from fermiloom.circuits.system import Layer
from fermimap.algebra.paulis import PauliSum


def low_rank_stages(system: LowRank, duration: Any, order: int) -> list[Stage]:
    """One step, which ends in the molecule's own orbitals."""
    size = system.n_qubits

    def layer(terms: list[tuple[Any, float]]) -> Layer:
        block = PauliSum.from_terms(terms, size)
        return Layer((PauliSum(size, block.strings, block.coefficients.real),))

    @cache
    def bond(p: int, q: int) -> Layer:
        """`i (a+_q a_p - a+_p a_q)` on neighbours."""
        strings = (tuple(sorted([(p, a), (q, b)])) for a, b in ("XY", "YX"))
        return layer(list(zip(strings, (0.5, -0.5))))

    def rotating(rotation: Rotation) -> list[Stage]:
        spins = zip((0, size // 2), rotation.spins)
        return [Stage(bond(k + g.p, k + g.q), g.angle) for k, network in spins for g in network]

    @cache
    def diagonal(densities: Densities) -> list[Layer]:
        pairs = densities.pairs
        terms: list[tuple[Any, float]] = [(((q, "Z"),), c) for q, c in enumerate(densities.singles)]
        terms += [(((a, "Z"), (b, "Z")), pairs[a, b]) for a, b in combinations(range(size), 2)]
        terms = [term for term in terms if term[1]]
        return [layer(terms)] if terms else []

    stages = []
    for rotation, densities, length in system.moves(duration, 1, order):
        stages += rotating(rotation)
        stages += [Stage(each, length) for each in diagonal(densities)] if densities else []
    return stages
