"""Seconds to encode a Hamiltonian, from the OpenFermion object and with `build` included."""

from collections.abc import Callable
from functools import cache
from itertools import zip_longest
from typing import Any

import numpy as np

from benchmarks.encoders import PEERS, Encoder, Terms, ours
from benchmarks.timing import THREADS, Row, best_time, compared, in_process, peak_megabytes, rounded
from fermiloom.models.load import load_model

PACKAGES = (*PEERS, "pyscf", "numba")
LATTICE = "100x100"
MOLECULE, GRID = "N2 cc-pVDZ", f"Hubbard {LATTICE}"
CASES = (
    (MOLECULE, "jw", "fastfermion", "jw"),
    (MOLECULE, "jw", "ferrmion", "jw"),
    (MOLECULE, "bk", "fastfermion", "jw"),
    (MOLECULE, "bk", "ferrmion", "bk"),
    (GRID, "bk", "qiskit-fermions", "tree"),
    (GRID, "aux", "qiskit-fermions", "tree"),
)
"""The work, our encoding, the peer, and the nearest encoding that the peer offers."""
TOLERANCE = 1e-7
"""On each coefficient. Some peers drop the smallest strings."""


def run() -> list[Row]:
    memory = {name: in_process(1, _peak_memory, name) for name in ("bk", "aux")}
    molecule = in_process(1, nitrogen)
    return [row for n in THREADS for row in in_process(n, _measure, n, molecule, memory)]


def hubbard(lattice: str) -> Any:
    return load_model("hubbard", lattice=lattice).operator


def nitrogen() -> Any:
    """N2 at 1.098 angstrom in cc-pVDZ, in D2h Hartree-Fock orbitals, as an InteractionOperator."""
    from openfermion import InteractionOperator
    from pyscf import ao2mo, gto, scf

    molecule = gto.M(atom="N 0 0 0; N 0 0 1.098", basis="cc-pvdz", symmetry="D2h", verbose=0)
    field = scf.RHF(molecule).run(conv_tol=1e-12)
    orbitals = np.asarray(field.mo_coeff)
    one_body = orbitals.T @ field.get_hcore() @ orbitals
    two_body = ao2mo.restore(1, ao2mo.full(molecule, orbitals), molecule.nao)
    for integrals in (one_body, two_body):
        integrals[abs(integrals) < 1e-10] = 0
    spin = np.eye(2)
    chemist = np.kron(two_body, np.multiply.outer(spin, spin))
    physicist = np.ascontiguousarray(chemist.transpose(0, 2, 3, 1))
    return InteractionOperator(molecule.energy_nuc(), np.kron(one_body, spin), physicist / 2)


def disagreement(first: Terms, second: Terms, *, same_strings: bool) -> float:
    """The largest difference in a coefficient.

    Every encoding here sends a product of Majoranas to one string, so two different encodings
    still share their coefficients' magnitudes, which are then compared in sorted order.
    """
    if same_strings:
        return max(abs(first.get(term, 0) - second.get(term, 0)) for term in first | second)
    magnitudes = (sorted(map(abs, terms.values()), reverse=True) for terms in (first, second))
    return max(abs(a - b) for a, b in zip_longest(*magnitudes, fillvalue=0.0))


def _peak_memory(encoding: str) -> int:
    encode, _ = ours(hubbard(LATTICE), encoding)
    encode()
    return peak_megabytes()


def _measure(threads: int, molecule: Any, memory: dict[str, int]) -> list[Row]:
    operators = {MOLECULE: molecule, GRID: hubbard(LATTICE)}

    @cache
    def timed(encoder: Callable[..., Encoder], work: str, encoding: str) -> tuple[float, Terms]:
        encode, read = encoder(operators[work], encoding)
        seconds, answer = best_time(encode)
        return seconds, read(answer)

    rows = []
    peer_seconds: float | None
    difference: float | None
    for work, encoding, peer, peer_encoding in CASES:
        seconds, terms = timed(ours, work, encoding)
        try:
            peer_seconds, theirs = timed(PEERS[peer], work, peer_encoding)
        except ModuleNotFoundError:
            peer_seconds = difference = None
        else:
            difference = rounded(disagreement(terms, theirs, same_strings=encoding == "jw"))
            if not difference <= TOLERANCE:
                raise RuntimeError(f"{peer} and Fermiloom differ by {difference} on {work}")
        row = {"work": work, "encoding": encoding, "threads": threads, "strings": len(terms)}
        row |= {"peer": peer, **compared(seconds, peer_seconds), "difference": difference}
        rows.append(row | {"peak_mb": memory[encoding] if work == GRID else None})
    return rows
