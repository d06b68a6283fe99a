"""Whether a file's two-body integrals have eight equal copies, or four.

(ij|kl) = (kl|ij) = (ji|lk)* = (lk|ji)* over any orbitals. The mirror image (ji|kl) and its three
copies equal them only over real ones. So only records with i != j and k != l can tell, and what
is at stake is whether an absent mirror image is equal or zero.
"""

import logging
from typing import NamedTuple

import numpy as np

from fermiloom.models.readers.fcidump.copies import (
    ADJOINT,
    MIRRORED,
    SWAPPED,
    Listing,
    differ,
    noise_floor,
)
from fermiloom.models.readers.fcidump.header import Header
from fermiloom.models.readers.fcidump.records import Records


class _Choice(NamedTuple):
    copies: int
    reason: str
    doubtful: bool = False


def choose_symmetry(
    header: Header,
    records: Records,
    indices: np.ndarray,
    two_body: np.ndarray,
    swappable: np.ndarray,
    asked: int | None,
) -> int:
    """8 or 4, logged with the reason. `swappable` marks the records that can have a (kl|ij)."""
    if asked:
        choice = _Choice(asked, "it was asked for")
    else:
        choice = _from_file(header, records, indices, two_body, swappable)
    logging.getLogger("fermiloom").log(
        logging.WARNING if choice.doubtful else logging.INFO,
        "%s: %d-fold symmetry is used, since %s%s",
        records.document.path.name,
        choice.copies,
        choice.reason,
        f"; --integral-symmetry {12 - choice.copies} overrules this" if choice.doubtful else "",
    )
    return choice.copies


def _from_file(
    header: Header,
    records: Records,
    indices: np.ndarray,
    two_body: np.ndarray,
    swappable: np.ndarray,
) -> _Choice:
    if header.general:
        return _Choice(4, "IGENERAL=1 says that every integral is listed")
    if header.momentum_key:
        return _Choice(4, f"{header.momentum_key} marks the orbitals as complex")
    p, q, r, s = indices
    values, floor = records.values, noise_floor(records)
    mirrorable = two_body & (p != q) & (r != s)
    telling = mirrorable & (abs(values) > floor)
    packed = any((order | ~mirrorable).all() for order in ((p > q) & (r > s), (p < q) & (r < s)))
    if np.iscomplexobj(values):
        if (two_body & differ(values, values.real, floor)).any():
            return _Choice(4, "the values are complex", packed and telling.any())
        if records.bracketed:
            return _Choice(4, "the values are written (re, im)", packed and telling.any())
    if not telling.any():
        return _Choice(8, "4-fold symmetry gives the same integrals")
    if packed:
        return _Choice(8, "the records are packed as for real orbitals")
    listing = Listing(indices[:, two_body], values[two_body])
    present = two_body & (abs(values) > floor)
    complete = listing.find(indices[ADJOINT])[0] & (
        ~swappable | listing.find(indices[SWAPPED])[0] & listing.find(indices[::-1])[0]
    )
    mirrored, unequal = np.zeros((2, len(values)), bool)
    for copy in indices, indices[SWAPPED], indices[ADJOINT], indices[::-1]:
        listed, images = listing.find(copy[MIRRORED])
        mirrored |= telling & listed
        unequal |= telling & listed & differ(values, images, floor)
    lone = telling & ~mirrored
    if not (lone | unequal).any():
        return _Choice(8, "each (ij|kl) is listed with an equal (ji|kl)")
    if header.spin_blocks or header.spin_orbitals or indices[:, two_body].max() > header.orbitals:
        p, q, r, s = (indices + 1) // 2
    # (ij|ij) and (ij|ji) have two copies each, which a short file may list both of by chance.
    fourfold = (np.minimum(p, q) != np.minimum(r, s)) | (np.maximum(p, q) != np.maximum(r, s))
    if complete[telling if (lone & fourfold & swappable).any() else present].all():
        return _Choice(4, "all four copies are listed, and (ji|kl) is absent or differs")
    if not lone.any():
        return _Choice(4, "(ij|kl) and (ji|kl) are both listed, and differ", True)
    if _conserves_momentum(indices[:, telling], lone[telling], listing):
        if mirrored.any():
            return _Choice(4, "(ji|kl) is listed just where a conserved momentum allows it", True)
        if not (lone & fourfold).any():
            return _Choice(8, "that is the custom, though only (ij|ji) is listed", True)
        cause = "no (ji|kl) is listed, and a conserved momentum could make them all zero"
    elif unequal.any():
        cause = "this value disagrees with its (ji|kl), while other records have none"
    else:
        return _Choice(8, "no flag or pattern marks the orbitals as complex")
    raise records.error(
        int((unequal if unequal.any() else lone).argmax()),
        f"cannot tell whether the orbitals are real, since {cause}; give --integral-symmetry 8 "
        "for real orbitals, or 4 for complex ones such as plane waves",
    )


def _conserves_momentum(indices: np.ndarray, lone: np.ndarray, listing: Listing) -> bool:
    """Whether a selection rule can explain why the `lone` records have no mirror image.

    (ij|kl) says that i <- j and l <- k transfer the same momentum, and its mirror image is
    forbidden if j <- i transfers another. Any Coulomb-like force also has the exchange (ij|ji).
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    for pair in indices[:2], indices[2:]:
        exchange = pair[[0, 1, 1, 0]]
        if not (listing.find(exchange)[0] | listing.find(exchange[SWAPPED])[0]).all():
            return False
    p, q, r, s = indices.astype(np.int64)
    size = int(indices.max()) + 1
    ends = np.r_[p * size + q, q * size + p], np.r_[s * size + r, r * size + s]
    links = coo_array((np.ones(len(ends[0]), bool), ends), shape=(size**2, size**2))
    transfers = connected_components(links, directed=False)[1]
    return bool((transfers[p * size + q] != transfers[q * size + p])[lone].all())
