"""From records to integrals: spins, permutational symmetry, and the checks on both.

Indices count from 1, with 0 for none. Each dialect of unrestricted file is first renumbered so
that odd indices are spin up and even ones spin down.
"""

import logging

import numpy as np

from fermiloom.models.integrals import Integrals
from fermiloom.models.listed_integrals import ListedIntegrals
from fermiloom.models.readers.fcidump.copies import as_listed, distinct, noise_floor
from fermiloom.models.readers.fcidump.header import Header
from fermiloom.models.readers.fcidump.records import Records
from fermiloom.models.readers.fcidump.symmetry import choose_symmetry

_BLOCK_SPINS = np.array([[0, 1, 0, 0, 1, 0], [0, 1, 1, 0, 0, 0]], np.int32).repeat(2, axis=0)
"""The spin of each index in IUHF's blocks: aa, bb, ab, h_a, h_b and the constant."""
_BLOCK_RANKS = np.array([4, 4, 4, 2, 2, 0])


def assemble(header: Header, records: Records, symmetry: int | None = None) -> Integrals:
    """Check the records, and keep the last of each set that symmetry makes equal."""
    n = header.orbitals
    rank = _ranks(header, records)
    wanted = rank != 1  # Orbital energies are no part of the Hamiltonian.
    indices, unrestricted = records.indices, True
    if header.spin_blocks:
        indices, closers = _from_blocks(records, rank)
        wanted[closers] = False
    elif not header.spin_orbitals:
        unrestricted = bool((indices[:, rank > 1] > n).any()) if indices.max() > n else False
        if unrestricted:
            indices = _from_halves(records, rank, n)
    if unrestricted:
        flips = (rank > 1) & ((indices[::2] + indices[1::2]) % 2 == 1).any(axis=0)
        large = abs(records.values) > noise_floor(records)
        records.refuse(flips & large, "this integral flips a spin, which none may")
        if dust := abs(records.values).max(where=flips, initial=0):
            logging.getLogger("fermiloom").info(
                "%s: spin flips of up to %.1e are rounding, and were dropped",
                records.document.path.name,
                dust,
            )
        wanted &= ~flips
    two_body = wanted & (rank == 4)
    swappable = two_body & (indices[0] % 2 == indices[2] % 2) if header.spin_blocks else two_body
    real_orbitals = choose_symmetry(header, records, indices, two_body, swappable, symmetry) == 8
    if not symmetry:
        general = two_body & header.general | wanted & (rank == 2) & header.general_one_body
        records = as_listed(records, indices, general, swappable)
    rows = distinct(records, indices, wanted, real_orbitals)
    constants, ones, twos = (rows[rank[rows] == count] for count in (0, 2, 4))
    if not len(constants):
        _check_ending(records, indices[:, ones], indices[:, twos])

    def orbitals_and_spins(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        chosen = indices.take(rows, axis=1) - 1
        return (chosen // 2, chosen % 2) if unrestricted else (chosen, np.zeros_like(chosen))

    (p, q, _, _), (spin, *_) = orbitals_and_spins(ones)
    one_body = np.zeros((1 + unrestricted, n, n), records.values.dtype)
    h = np.where(p == q, records.values[ones].real, records.values[ones])
    one_body[spin, p, q], one_body[spin, q, p] = h, h.conj()
    orbitals, spins = orbitals_and_spins(twos)
    if unrestricted:
        orbitals = np.where(spins[0] > spins[2], orbitals[[2, 3, 0, 1]], orbitals)
    blocks = spins[0] + spins[2] if unrestricted else None
    values = records.values[twos].real if real_orbitals else records.values[twos]
    return Integrals(
        float(records.values[constants].real.sum()),
        one_body if unrestricted else one_body[0],
        ListedIntegrals(n, orbitals, values, blocks, real_orbitals),
        header.irreps,
    )


def _ranks(header: Header, records: Records) -> np.ndarray:
    """The number of non-zero indices in each record, once they are known to be in range."""
    indices = records.indices
    highest = header.orbitals * (1 if header.spin_blocks else 2)
    norb = header.orbitals * (2 if header.spin_orbitals else 1)
    outside = (indices.min(axis=0) < 0) | (indices.max(axis=0) > highest)
    records.refuse(outside, f"an index is out of range for NORB={norb}")
    used = indices > 0
    rank: np.ndarray = used.sum(axis=0, dtype=np.int8)
    records.refuse(
        (used[1:] > used[:-1]).any(axis=0) | (rank == 3),
        "an index of 0 is out of range here; orbitals count from 1",
    )
    return rank


def _from_blocks(records: Records, rank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """IUHF's indices renumbered, and the rows of the five zero records that close its blocks."""
    closers = np.flatnonzero(rank == 0)[:5]
    block = np.searchsorted(closers, np.arange(len(rank)))
    misplaced = (rank > 1) & (rank != _BLOCK_RANKS[block])
    misplaced[closers] = records.values[closers] != 0
    layout = "IUHF=1 needs blocks aa, bb, ab, h_a, h_b, each closed by zeros, then the constant"
    records.refuse(misplaced, f"this record is out of place; {layout}")
    if np.count_nonzero(rank == 0) < 6:
        raise records.error(-1, f"the file is cut off; {layout}")
    renumbered = 2 * records.indices - 1 + _BLOCK_SPINS[:, block]
    return np.where(records.indices > 0, renumbered, 0), closers


def _from_halves(records: Records, rank: np.ndarray, n: int) -> np.ndarray:
    """Indices renumbered, where 1..n were spin up and n+1..2n spin down."""
    indices = records.indices
    down = indices > n
    any_down = down.any(axis=0) & (rank > 1)
    cause = f"an index is out of range for NORB={n}; higher ones could mean spin down, but"
    mixed = (rank > 1) & (down[::2] != down[1::2]).any(axis=0) & (records.values != 0)
    records.refuse(mixed, f"{cause} this integral would flip a spin")
    for count, kind in (2, "one"), (4, "two"):
        if not any_down[rank == count].any() and (count == 2 or (rank == count).any()):
            records.refuse(any_down, f"{cause} its {kind}-body integrals are missing or cut off")
    return np.where(down, 2 * (indices - n), np.maximum(2 * indices - 1, 0))


def _check_ending(records: Records, ones: np.ndarray, twos: np.ndarray) -> None:
    """Tell a lattice model that has no constant from a molecule that lost its last lines.

    Only a molecule has integrals over three or more orbitals, and it has every h_pp.
    """
    molecular = (np.count_nonzero(np.diff(np.sort(twos, axis=0), axis=0), axis=0) > 1).any()
    if not ones.size or (molecular and not np.isin(twos, ones[0, ones[0] == ones[1]]).all()):
        raise records.error(
            -1,
            "the file is cut off, since it lacks one-body integrals and the constant; "
            "if it is whole, end it with the line 0.0 0 0 0 0",
        )
    logging.getLogger("fermiloom").warning(
        "%s has no constant line, so zero is used; check that the file is not cut off",
        records.document.path.name,
    )
