"""A molecule in a basis of configuration state functions (CSFs), numbered in binary on qubits.

A CSF is labelled by its orbitals' occupations and, where there is a choice, by the genealogical
coupling of its open shells, as in `11211:+-+-`: each sign raises or lowers the running spin by 1/2.
Its determinants have Condon-Shortley coefficients, with creation operators in order of orbital,
up before down.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import accumulate, combinations, product
from operator import xor
from typing import TYPE_CHECKING

from fermiloom.models.model import Model
from fermiloom.models.molecules import stored_molecule
from fermiloom.models.operators import matrix_operator
from fermimap.naming import lookup

if TYPE_CHECKING:
    import numpy as np

    from fermiloom.models.integrals import Integrals

MOST_ORBITALS, MOST_CSFS = 12, 1024

# In D2h and its subgroups, irreps multiply as these numbers do under exclusive or.
_IRREPS = {"A": 0, "A1": 0, "A'": 0, "A2": 1, 'A"': 1, "B": 1, "B3": 1, "B1": 2, "B2": 3}
_IRREPS |= {f"{label}{p}": k + 4 * (p == "u") for label, k in _IRREPS.items() for p in "gu"}
_IRREPS |= {str(k + 1): k for k in range(8)}

# The paper fixes only that Hartree-Fock is 00010. Peak heights depend on the rest of this order.
_WATER_ORDER = (
    "02220 22020 22200 21210 20220 12021 12201 11211:++-- 11211:+-+- 10221 "
    "02022 02202 22002 01212 21012 00222 20022 20202"
)


def water_csf() -> Model:
    """Water's 18 singlet A1 CSFs, with six electrons in 1b2 3a1 1b1 4a1 2b2, on five qubits."""
    water = stored_molecule("water")
    return csf_model(water, core=2, irrep="A1", order=_WATER_ORDER.split(), name="water-csf")


def csf_model(
    molecule: Model,
    *,
    core: int = 0,
    orbitals: int | None = None,
    spin: int | None = None,
    irrep: str | None = None,
    padding: float = -0.5,
    order: Sequence[str] | None = None,
    name: str | None = None,
) -> Model:
    """Project a molecule onto the CSFs of one spin and symmetry.

    CSF `k` is the bit string of `k`, most significant bit first. The initial state `hf` is the
    CSF of lowest energy.

    Args:
        molecule: A model with spin-restricted integrals.
        core: The number of orbitals, from the first, that stay filled.
        orbitals: The number of active orbitals after those; by default all.
        spin: 2 S; by default the molecule's.
        irrep: The spatial symmetry, as the orbitals are labelled; by default any.
        padding: The energy of the unused bit strings, relative to that of `hf`.
        order: Every CSF's label, in the order wanted.
        name: The model's name.
    """
    import numpy as np

    from fermiloom.models.active_space import frozen

    integrals = molecule.integrals
    if integrals is None or molecule.electrons is None or integrals.two_body.ndim != 4:
        raise ValueError(f"CSFs need a molecule with restricted integrals; {molecule.name} is none")
    orbitals = integrals.n_orbitals - core if orbitals is None else orbitals
    if core < 0 or not 0 < orbitals <= min(MOST_ORBITALS, integrals.n_orbitals - core):
        raise ValueError(
            f"cannot freeze {core} of {integrals.n_orbitals} orbitals and keep {orbitals} active; "
            f"CSFs take from 1 to {MOST_ORBITALS} active orbitals"
        )
    active = frozen(integrals, range(core), range(core, core + orbitals))
    spin = abs(molecule.spin or 0) if spin is None else spin
    labels = csf_labels(active, molecule.electrons - 2 * core, spin, irrep)
    if not 0 < len(labels) <= MOST_CSFS:
        raise ValueError(
            f"this spin and symmetry have {len(labels):,} CSFs, and a model takes from 1 to "
            f"{MOST_CSFS:,}; choose another sector or active space"
        )
    if order is not None and sorted(order) != sorted(labels):
        raise ValueError(f"the order must list each of these once: {' '.join(labels)}")
    block = csf_hamiltonian(active, order or labels, spin)
    size, lowest = max(1, (len(block) - 1).bit_length()), int(block.diagonal().real.argmin())
    matrix = np.eye(1 << size, dtype=block.dtype) * (block[lowest, lowest].real + padding)
    matrix[: len(block), : len(block)] = block
    return Model(
        name=name or f"{molecule.name} in CSFs",
        size=size,
        fermionic=False,
        reference=tuple(map(int, f"{lowest:0{size}b}")),
        build=partial(matrix_operator, matrix),
    )


def csf_labels(integrals: Integrals, electrons: int, spin: int, irrep: str | None) -> list[str]:
    """Every CSF with total spin `spin / 2` and, if it is given, this symmetry."""
    symmetries, wanted = [0] * integrals.n_orbitals, 0
    if irrep is not None:
        if integrals.irreps is None:
            raise ValueError("these orbitals have no symmetry labels; leave out the irrep")
        *symmetries, wanted = (
            _IRREPS[lookup("irrep", i, _IRREPS)] for i in (*integrals.irreps, irrep)
        )
    labels = []
    for occupations in product((2, 1, 0), repeat=integrals.n_orbitals):
        shells = [symmetry for symmetry, n in zip(symmetries, occupations) if n == 1]
        if sum(occupations) == electrons and reduce(xor, shells, 0) == wanted:
            paths = list(_couplings(len(shells), spin))
            stem = "".join(map(str, occupations))
            labels += [stem if len(paths) == 1 else f"{stem}:{p}" for p in paths]
    return labels


def _couplings(shells: int, spin: int) -> Iterator[str]:
    for steps in product((1, -1), repeat=shells):
        if sum(steps) == spin and min(accumulate(steps, initial=0)) == 0:
            yield "".join("+" if step > 0 else "-" for step in steps)


def determinants_of(label: str, spin: int) -> dict[int, float]:
    """A CSF with Sz = S, as coefficients by determinant; bit `2 * orbital + down` is a mode."""
    stem, _, path = label.partition(":")
    shells = [orbital for orbital, n in enumerate(stem) if n == "1"]
    steps = [1 if sign == "+" else -1 for sign in path or next(_couplings(len(shells), spin))]
    closed = sum(3 << 2 * orbital for orbital, n in enumerate(stem) if n == "2")
    expansion = {}
    for down in combinations(shells, (len(shells) - spin) // 2):
        coefficient, s, m = 1.0, 0, 0  # Twice the running spin, and twice its projection.
        for orbital, step in zip(shells, steps):
            sign = -1 if orbital in down else 1
            s, m = s + step, m + sign
            if abs(m) > s:
                break
            if step > 0:
                coefficient *= math.sqrt((s + sign * m) / (2 * s))
            else:
                coefficient *= -sign * math.sqrt((s + 2 - sign * m) / (2 * s + 4))
        else:
            expansion[closed + sum(1 << 2 * o + (o in down) for o in shells)] = coefficient
    return expansion


def csf_hamiltonian(integrals: Integrals, labels: Sequence[str], spin: int) -> np.ndarray:
    """`<i| H |j>` between CSFs, from the Jordan-Wigner strings' action on their determinants."""
    import numpy as np

    import fermimap

    expansions = [determinants_of(label, spin) for label in labels]
    states = np.array(sorted(set().union(*expansions)))
    vectors = np.array([[csf.get(state, 0.0) for csf in expansions] for state in states.tolist()])
    operator = integrals.to_openfermion()
    strings = fermimap.build("jordan-wigner", operator).encode(operator)
    matrix = np.zeros((len(states),) * 2, complex)
    for (x, z), coefficient in zip(strings.masks(), strings.coefficients):
        rows = np.searchsorted(states, states ^ x) % len(states)
        (columns,) = np.nonzero(states[rows] == states ^ x)
        signs = (-1.0) ** np.bitwise_count(states[columns] & z)
        matrix[rows[columns], columns] += coefficient * 1j ** ((x & z).bit_count() % 4) * signs
    projected = vectors.T @ (matrix if matrix.imag.any() else matrix.real) @ vectors
    return (projected + projected.conj().T) / 2
