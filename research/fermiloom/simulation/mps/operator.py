"""A Hamiltonian of terms on one or two cells as TeNPy's matrix product operator."""

from collections import defaultdict
from typing import Any

import numpy as np
from tenpy.linalg import np_conserved as npc
from tenpy.networks.mpo import MPO
from tenpy.networks.site import Site

from fermiloom.circuits.blocks import Terms
from fermiloom.circuits.system import System
from fermiloom.simulation.mps.chain import Charges, blocked, cell_charges, charge_info
from fermiloom.simulation.mps.layout import Layout


def operator_of(system: System, layout: Layout, charges: Charges) -> Any:
    """The Hamiltonian, scaled to terms of size 1, as a matrix product operator.

    Index 0 of a bond means that no term has begun, and 1 that one has ended. Each further index
    carries one product `A B` of a pair of cells, with the Jordan-Wigner string if `A` is odd.
    """
    place, dimension = np.argsort(layout.order).tolist(), 1 << layout.width
    groups: dict[tuple[int, ...], Terms] = defaultdict(dict)
    terms = system.real_part
    for row, coefficient in zip(terms.monomials.lists(), terms.coefficients.tolist()):
        if row:
            groups[tuple(sorted(layout.cells_of(row), key=place.__getitem__))][tuple(row)] = (
                coefficient
            )
    scale = max((abs(c) for group in groups.values() for c in group.values()), default=1)
    info, unit = charge_info(charges), np.eye(dimension)
    odd = np.bitwise_count(np.arange(dimension)) & layout.fermionic
    legs = [npc.LegCharge.from_qflat(info, cell_charges(layout, charges, c)) for c in layout.order]
    sites = [Site(leg, sort_charge=False) for leg in legs]
    bonds = [[info.make_valid()] * 2 for _ in range(len(sites) + 1)]
    entries = [{(0, 0): unit, (1, 1): unit} for _ in sites]
    for cells, group in groups.items():
        matrix, first, last = layout.matrix(group, cells) / scale, place[cells[0]], place[cells[-1]]
        matrix = matrix if abs(matrix.imag).max() > 1e-14 else matrix.real
        if first == last:
            entries[first][0, 1] = matrix
            continue
        matrix = matrix.reshape([dimension] * 4).transpose(0, 2, 1, 3).reshape(dimension**2, -1)
        own = cell_charges(layout, charges, cells[0])
        shifts = info.make_valid((own[:, None] - own).reshape(dimension**2, len(charges)))
        kinds = np.column_stack([shifts, (odd[:, None] ^ odd).ravel()])
        for kind in np.unique(kinds, axis=0):
            rows = (kinds == kind).all(axis=1)[:, None]
            lefts, values, rights = np.linalg.svd(matrix * rows)
            for k in np.flatnonzero(values > 1e-14).tolist():
                factor, index = (lefts[:, k] * rows[:, 0] * values[k]).reshape(unit.shape), 0
                for site in range(first, last):
                    entries[site][index, len(bonds[site + 1])] = factor
                    factor, index = np.diag(1.0 - 2 * odd * kind[-1]), len(bonds[site + 1])
                    bonds[site + 1].append(kind[:-1])
                entries[last][index, 1] = rights[k].reshape(unit.shape)
    legs = [npc.LegCharge.from_qflat(info, np.array(bond)) for bond in bonds]
    dtype, arrays = np.result_type(*{m.dtype for own in entries for m in own.values()}), []
    for k, site in enumerate(sites):
        dense = np.zeros((len(bonds[k]), len(bonds[k + 1]), dimension, dimension), dtype)
        for indices, entry in entries[k].items():
            dense[indices] = entry
        arrays.append(blocked(dense, [legs[k], legs[k + 1].conj(), site.leg, site.leg.conj()]))
        arrays[-1].iset_leg_labels(["wL", "wR", "p", "p*"])
    return MPO(sites, arrays, "finite", 0, 1, mps_unit_cell_width=len(sites))
