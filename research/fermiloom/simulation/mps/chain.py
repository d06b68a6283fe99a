"""A matrix product state in TeNPy's block-sparse arrays, and gates on it.

The tensors `B[left, cell, right]` are right-canonical, and each bond keeps its Schmidt values.
Hastings's update (J. Math. Phys. 50, 095207) never divides by those.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import scipy.linalg
from tenpy.linalg import np_conserved as npc
from tenpy.tools.optimization import temporary_level

from fermiloom.simulation.mps.gates import Gate, swaps
from fermiloom.simulation.mps.layout import Layout
from fermiloom.simulation.mps.limits import Limits

Charges = tuple[tuple[frozenset[int], int], ...]
"""Sets of modes, each with 1 if its number of ones is conserved, or 2 if only the parity is."""

_ROUNDING = 1e-14
# A Gram matrix is quicker to diagonalise, but blurs the Schmidt values below about 1e-8.
_LEAST_FOR_GRAM = 5e-7


@dataclass(frozen=True, eq=False)
class Chain:
    """`phase` times the product of `tensors`, with `schmidt[k]` on the left of tensor `k`.

    `dropped[k]` adds up the norms of all the parts that were ever cut from that bond.
    """

    layout: Layout
    charges: Charges
    tensors: tuple[Any, ...]
    schmidt: tuple[np.ndarray, ...]
    dropped: np.ndarray
    phase: complex = 1

    def after(self, gates: Iterable[Gate], limits: Limits) -> "Chain":
        """With the gates applied. They must leave the cells in the layout's order."""
        tensors, schmidt, dropped = list(self.tensors), list(self.schmidt), self.dropped.copy()
        held = sum(map(bytes_of, tensors))
        for gate in gates:
            k = gate.place
            if gate.span == 1:
                matrix = _array(gate, self.tensors[0].chinfo, tensors[k].legs[1])
                tensors[k] = npc.tensordot(matrix, tensors[k], (1, 1)).itranspose([1, 0, 2])
                continue
            held -= bytes_of(tensors[k]) + bytes_of(tensors[k + 1])
            with temporary_level("skip_arg_checks"):
                pair = joined(tensors, gate)
                tensors[k], schmidt[k + 1], tensors[k + 1], lost = _split(pair, schmidt[k], limits)
            dropped[k + 1] += lost
            held += bytes_of(tensors[k]) + bytes_of(tensors[k + 1])
            limits.require(held)
        return replace(self, tensors=tuple(tensors), schmidt=tuple(schmidt), dropped=dropped)

    def in_order(self, order: Sequence[int], limits: Limits) -> "Chain":
        """The same state, with its cells in another order."""
        moved = self.after(swaps(self.layout.order, order, self.layout), limits)
        return replace(moved, layout=replace(self.layout, order=tuple(order)))


def charge_info(charges: Charges) -> Any:
    """TeNPy's description of them."""
    return npc.ChargeInfo([modulus for _, modulus in charges])


def cell_charges(layout: Layout, charges: Charges, cell: int) -> np.ndarray:
    """A row for each state of the cell."""
    bits = np.arange(1 << layout.width)[:, None] >> np.arange(layout.width)[::-1] & 1
    inside = [[mode in modes for modes, _ in charges] for mode in layout.modes_of([cell])]
    return charge_info(charges).make_valid(bits @ np.array(inside, int))


def from_dense(
    layout: Layout,
    charges: Charges,
    tensors: Sequence[np.ndarray],
    bonds: Sequence[np.ndarray],
    schmidt: Sequence[np.ndarray],
) -> Chain:
    """From plain tensors, and the charge that lies to the left of each index of each bond."""
    info = charge_info(charges)
    bonds = [info.make_valid(bond) for bond in bonds]
    orders = [np.lexsort([np.arange(len(bond)), *bond.T]) for bond in bonds]
    legs = [npc.LegCharge.from_qflat(info, b[o]).bunch()[1] for b, o in zip(bonds, orders)]
    arrays = []
    for k, cell in enumerate(layout.order):
        own = npc.LegCharge.from_qflat(info, cell_charges(layout, charges, cell))
        dense = tensors[k][orders[k]][:, :, orders[k + 1]].astype(complex)
        arrays.append(blocked(dense, [legs[k], own, legs[k + 1].conj()]))
    values = tuple(each[order] for each, order in zip(schmidt, orders))
    return Chain(layout, charges, tuple(arrays), values, np.zeros(len(values)))


def joined(tensors: Sequence[Any], gate: Gate) -> Any:
    """A bond's two tensors after the gate, with the legs `cell, cell, left, right`."""
    left, right = tensors[gate.place : gate.place + 2]
    matrix = _array(gate, left.chinfo, left.legs[1], right.legs[1])
    return npc.tensordot(matrix, npc.tensordot(left, right, 1), ([2, 3], [1, 2]))


def blocked(dense: np.ndarray, legs: list[Any]) -> Any:
    """An array that conserves the legs' charges, without its empty blocks."""
    array = npc.Array.from_ndarray(dense, legs, qtotal=legs[0].chinfo.make_valid(), cutoff=1e-9)
    return array.ipurge_zeros(_ROUNDING / 10)


def bytes_of(tensor: Any) -> int:
    """The memory of its blocks."""
    return 16 * sum(block.size for block in tensor._data)


def _array(gate: Gate, info: Any, *legs: Any) -> Any:
    charges = tuple(tuple(map(tuple, leg.charges.tolist())) for leg in legs)
    return _cached_array(gate.matrix.tobytes(), gate.swaps, tuple(info.mod), charges)


@lru_cache(1024)
def _cached_array(matrix: bytes, swapped: bool, moduli: tuple[int, ...], charges: Any) -> Any:
    info = npc.ChargeInfo(moduli)
    legs = [npc.LegCharge.from_qflat(info, np.array(each, int)) for each in charges]
    legs = [*(legs[::-1] if swapped else legs), *(leg.conj() for leg in legs)]
    return blocked(np.frombuffer(matrix, complex).reshape([leg.ind_len for leg in legs]), legs)


def _split(pair: Any, outer: np.ndarray, limits: Limits) -> tuple[Any, np.ndarray, Any, float]:
    """Two tensors again, the Schmidt values between them, and the norm of what is dropped."""
    bond, matrix = pair.legs[2], pair.combine_legs([[2, 0], [1, 3]], [0, 1], qconj=[1, -1])
    rows, columns = matrix.legs
    first, stop, sector = rows.q_map[:, [0, 1, 3]].T
    shifts = bond.slices[sector] - rows.slices[rows.q_map[:, 2]] - first
    scale = outer[np.arange(rows.ind_len) + shifts.repeat(stop - first), None]
    spectra = [
        _spectrum(scale[rows.get_slice(row)] * block, limits.truncation >= _LEAST_FOR_GRAM)
        for block, row in zip(matrix._data, matrix._qdata[:, 0].tolist())
    ]
    weights = np.concatenate([values for values, _ in spectra])
    ranked = np.argsort(weights, kind="stable")
    tails = np.cumsum(weights[ranked]) / weights.sum()
    small = np.searchsorted(tails, max(limits.truncation, _ROUNDING) ** 2)
    cut = min(max(int(small), len(weights) - limits.bond_dimension), len(weights) - 1)
    owners = np.arange(len(spectra)).repeat([len(values) for values, _ in spectra])
    counts = np.bincount(owners[ranked[cut:]], minlength=len(spectra))
    live, norm = np.flatnonzero(counts), weights[ranked[cut:]].sum() ** 0.5
    kept = [(spectra[k][0][: counts[k]], spectra[k][1][:, : counts[k]]) for k in live]

    row, column = matrix._qdata[live].T
    slices, inner = np.append(0, counts[live].cumsum()), np.arange(len(live))
    middle = npc.LegCharge.from_qind(pair.chinfo, slices, columns.charges[column])
    left = npc.Array([rows, middle.conj()], complex, matrix.qtotal)
    left._data = [matrix._data[k] @ vectors / norm for k, (_, vectors) in zip(live, kept)]
    right = npc.Array([middle, columns], complex)
    right._data = [np.ascontiguousarray(vectors.conj().T) for _, vectors in kept]
    left._qdata, right._qdata = np.column_stack([row, inner]), np.column_stack([inner, column])
    left._qdata_sorted = right._qdata_sorted = False
    values = np.sqrt(np.concatenate([values for values, _ in kept])) / norm
    return left.split_legs(0), values, right.split_legs(1), tails[cut - 1] ** 0.5 if cut else 0.0


def _spectrum(block: np.ndarray, by_gram: bool) -> tuple[np.ndarray, np.ndarray]:
    """The squares of the singular values, largest first, and the right vectors as columns."""
    if by_gram:
        weights, vectors = np.linalg.eigh(block.conj().T @ block)
        return np.maximum(weights[::-1], 0), vectors[:, ::-1]
    try:
        _, values, rows = np.linalg.svd(block, full_matrices=False)
    except np.linalg.LinAlgError:
        _, values, rows = scipy.linalg.svd(block, full_matrices=False, lapack_driver="gesvd")
    return values**2, rows.conj().T
