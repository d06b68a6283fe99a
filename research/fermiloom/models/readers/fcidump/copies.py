"""Records that symmetry makes equal: finding them, and checking that they agree."""

import logging
from dataclasses import replace

import numpy as np

from fermiloom.models.readers.fcidump.records import Records

SWAPPED = [2, 3, 0, 1]
"""(ij|kl) to (kl|ij), which is the same term of the Hamiltonian."""
ADJOINT = [1, 0, 3, 2]
"""(ij|kl) to (ji|lk), its Hermitian conjugate."""
MIRRORED = [1, 0, 2, 3]
"""(ij|kl) to (ji|kl), which is equal only if the orbitals are real."""

_ROUNDING = 2e-6
_DOUBLE_ROUNDING = 1e-12
_BITS = 12  # Holds any index up to twice MAX_ORBITALS.


class Listing:
    """The values that a file lists, by their indices."""

    def __init__(self, indices: np.ndarray, values: np.ndarray) -> None:
        keys = _key(indices)
        order = np.argsort(keys)
        self._keys, self._values = keys[order], values[order]

    def find(self, indices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each column of `indices` is listed, and its value, or else zero."""
        keys = _key(indices)
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        listed = self._keys[places] == keys
        return listed, np.where(listed, self._values[places], 0)


def noise_floor(records: Records) -> float:
    """What single precision may leave of a zero, among integrals as large as these."""
    largest = float(abs(records.values).max(where=records.indices[1] > 0, initial=0))
    return min(max(_ROUNDING, min(2e-7 * largest, 1e-4)), 1e-3 * largest or _ROUNDING)


def differ(first: np.ndarray, second: np.ndarray, floor: float) -> np.ndarray:
    """Where two values are further apart than rounding could put them."""
    with np.errstate(over="ignore"):
        return np.asarray(abs(first - second) > np.maximum(floor, _ROUNDING * abs(first)))


def as_listed(
    records: Records, indices: np.ndarray, chosen: np.ndarray, swappable: np.ndarray
) -> Records:
    """Take the absent copies of the `chosen` records as zero, as block2's general forms do.

    Only the sum of (ij|kl) and (kl|ij) enters the Hamiltonian, so each becomes their mean.
    """
    rows, floor = np.flatnonzero(chosen), noise_floor(records)
    if not len(rows):
        return records
    at, values = indices[:, rows], records.values[rows]
    listing = Listing(at, values)

    def mean(at: np.ndarray) -> np.ndarray:
        own = listing.find(at)[1]
        return np.where(swappable[rows], own / 2 + listing.find(at[SWAPPED])[1] / 2, own)

    means = mean(at)
    if (lone := differ(means, mean(at[ADJOINT]).conj(), floor)).any():
        row = int(rows[lone.argmax()])
        flag = "IGENERAL=1" if indices[2, row] else "ITGENERAL=1"
        raise records.error(
            row,
            f"{flag} says that every copy is listed, but this value's conjugate is absent or "
            "differs, so the Hamiltonian is not Hermitian; if copies were left out, give "
            "--integral-symmetry 4 for complex orbitals or 8 for real ones",
        )
    uneven = differ(listing.find(at)[1], means, floor / 2)
    if not uneven.any():
        return records
    logging.getLogger("fermiloom").warning(
        "%s, line %d: (kl|ij) is absent or differs from (ij|kl), and under IGENERAL=1 each counts "
        "as listed; if one stands for both, give --integral-symmetry 4 or 8",
        records.document.path.name,
        records.line(int(rows[uneven.argmax()])),
    )
    evened = records.values.copy()
    evened[rows] += np.where(uneven, means - listing.find(at)[1], 0)
    return replace(records, values=evened)


def distinct(
    records: Records, indices: np.ndarray, wanted: np.ndarray, real_orbitals: bool
) -> np.ndarray:
    """The last row of each set of copies: (ij|kl) = (kl|ij) = (ji|lk)*, and (ji|kl) if real."""
    p, q, r, s = indices
    values, floor, noise = records.values, noise_floor(records), 0.0
    if real_orbitals:
        keys = _unordered(_unordered(p, q, _BITS), _unordered(r, s, _BITS), 2 * _BITS)
    else:
        direct = _unordered(p << _BITS | q, r << _BITS | s, 2 * _BITS)
        adjoint = _unordered(q << _BITS | p, s << _BITS | r, 2 * _BITS)
        keys = np.maximum(direct, adjoint)
    if np.iscomplexobj(values):
        if real_orbitals:
            real, values = wanted & ((p == q) | (r > 0)), np.where(p < q, values.conj(), values)
            cause = "with --integral-symmetry 8 this value must be real; complex orbitals have 4"
        else:
            real = wanted & (direct == adjoint)
            values = np.where(direct < adjoint, values.conj(), values)
            cause = "this value must be real, or the Hamiltonian is not Hermitian"
        records.refuse(real & differ(values, values.real, floor), cause)
        noise = abs(values.imag).max(where=real, initial=0)
    rows = np.flatnonzero(wanted)
    rows = rows[np.argsort(keys[rows], kind="stable")]
    last = np.diff(keys[rows], append=-1) != 0
    kept: np.ndarray = rows[last]
    copies, originals = rows[~last], kept[np.cumsum(last)[~last]]
    if (clashes := differ(values[copies], values[originals], floor)).any():
        row, copy = int(originals[clashes.argmax()]), int(copies[clashes.argmax()])
        mirrored = real_orbitals and p[row] != q[row] and r[row] != s[row]
        raise records.error(
            row,
            f"this value disagrees with line {records.line(copy)}, which gives the same integral "
            "by symmetry; the file is damaged or not Hermitian"
            + (", or its orbitals are complex and need --integral-symmetry 4" if mirrored else ""),
        )
    noise = max(noise, abs(values[copies] - values[originals]).max(initial=0))
    if noise > _DOUBLE_ROUNDING:
        logging.getLogger("fermiloom").info(
            "%s: copies and conjugates differ by up to %.1e, which is rounding; "
            "they were made to agree",
            records.document.path.name,
            noise,
        )
    return kept


def _key(indices: np.ndarray) -> np.ndarray:
    p, q, r, s = indices.astype(np.int64)
    return np.asarray(((p << _BITS | q) << _BITS | r) << _BITS | s)


def _unordered(first: np.ndarray, second: np.ndarray, bits: int) -> np.ndarray:
    high = np.maximum(first, second).astype(np.int64)
    return np.asarray(high << bits | np.minimum(first, second))
