"""Ground states by TeNPy's two-site DMRG."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from tenpy.algorithms.dmrg import TwoSiteDMRGEngine
from tenpy.linalg import np_conserved as npc
from tenpy.networks.mpo import MPO
from tenpy.networks.mps import MPS
from tenpy.networks.site import Site

from fermiloom.circuits.blocks import Terms
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.simulation.mps.chain import Chain, Charges, blocked, cell_charges, charge_info
from fermiloom.simulation.mps.layout import Layout, layout_of
from fermiloom.simulation.mps.limits import Limits
from fermiloom.simulation.mps.starts import charges_of
from fermiloom.simulation.mps.state import MatrixProductState
from fermiloom.states.bits import initial_bits
from fermiloom.states.products import FockState

_MOST_SWEEPS = 30
_MIXED_SWEEPS = 3


def ground_state(model: Model, limits: Limits) -> MatrixProductState:
    """The lowest state in the sector of the default start. A coarser search comes first."""
    (layout, _), bits = layout_of(model), initial_bits(model, None)
    system = encode_model(model, None, "backbone")
    charges = charges_of(system, FockState(bits, model.fermionic))
    info = charge_info(charges)
    legs = [npc.LegCharge.from_qflat(info, cell_charges(layout, charges, c)) for c in layout.order]
    sites = [Site(leg, sort_charge=False) for leg in legs]
    operator = _operator(system, layout, charges, sites)
    along = np.array(bits)[layout.modes].reshape(-1, layout.width)
    states = (along @ 2 ** np.arange(layout.width)[::-1]).tolist()
    psi = MPS.from_product_state(sites, states, dtype=operator.dtype, unit_cell_width=len(sites))
    found = None
    for own in limits.coarser(), limits:
        dropped = _optimise(psi, operator, own)
        tensors = (psi.get_B(k).transpose(["vL", "p", "vR"]) for k in range(psi.L))
        arrays = tuple(each.astype(complex).idrop_labels() for each in tensors)
        schmidt = (*map(psi.get_SL, range(psi.L)), np.ones(1))
        chain = Chain(layout, charges, arrays, schmidt, np.full(len(schmidt), dropped))
        found = MatrixProductState(chain, label="ground", rough=found)
    assert found
    return replace(found, energy=found.mean(model.monomials).real, sector=_sector(system, bits))


def _sector(system: System, bits: tuple[int, ...]) -> str:
    model, sets = system.model, system.conserved_numbers
    if sum(map(len, sets)) < model.size:
        return f"the sector of {''.join(map(str, bits))}"
    text = f"{sum(bits)} {'electron' if model.fermionic else 'flipped spin'}" + "s" * (
        sum(bits) != 1
    )
    if model.spinful and all(len({mode % 2 for mode in modes}) == 1 for modes in sets):
        text += f", 2 Sz = {sum(bits[::2]) - sum(bits[1::2])}"
    return text


class _Model:
    """All that TeNPy's engine asks of one."""

    def __init__(self, operator: Any) -> None:
        self.H_MPO = operator


def _optimise(psi: Any, operator: Any, limits: Limits) -> float:
    """Sweep in place until converged. The largest norm that the last sweep dropped at a bond."""
    cut = max(limits.truncation, 1e-12)
    options = {
        "trunc_params": {"chi_max": limits.bond_dimension, "trunc_cut": cut, "svd_min": 1e-14},
        "mixer": True,
        "mixer_params": {"amplitude": 1e-4, "decay": 10, "disable_after": _MIXED_SWEEPS},
        "min_sweeps": _MIXED_SWEEPS + 1,
        "max_sweeps": _MOST_SWEEPS,
        "max_E_err": max(cut**2, 1e-13),
        "max_S_err": max(cut, 1e-8),
        "max_trunc_err": 1.0,
        "combine": True,
    }
    engine = TwoSiteDMRGEngine(psi, _Model(operator), options)
    engine.run()
    psi.canonical_form()
    return float(max(engine.sweep_stats["max_trunc_err"][-1], 0) ** 0.5)


def _operator(system: System, layout: Layout, charges: Charges, sites: list[Any]) -> Any:
    """The Hamiltonian, scaled to terms of size 1, as a matrix product operator.

    Index 0 of a bond means that no term has begun, and 1 that one has ended. Each further index
    carries one product `A B` of a pair of cells, with the Jordan-Wigner string if `A` is odd.
    """
    place, dimension = np.argsort(layout.order), 1 << layout.width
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
            for k in np.flatnonzero(values > 1e-14):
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
