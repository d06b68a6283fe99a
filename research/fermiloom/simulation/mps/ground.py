"""Ground states by TeNPy's two-site DMRG."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from tenpy.algorithms.dmrg import TwoSiteDMRGEngine
from tenpy.networks.mps import MPS
from tenpy.tools.optimization import temporary_level
from threadpoolctl import threadpool_limits

from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.progress import track
from fermiloom.simulation.mps.chain import Chain, Charges, bytes_of
from fermiloom.simulation.mps.layout import Layout, layout_of
from fermiloom.simulation.mps.limits import Limits
from fermiloom.simulation.mps.operator import operator_of
from fermiloom.simulation.mps.starts import charges_of, prepared
from fermiloom.simulation.mps.state import MatrixProductState
from fermiloom.states.bits import initial_bits
from fermiloom.states.free import leading_vectors
from fermiloom.states.products import FockState
from fermiloom.states.sectors import sector_of
from fermiloom.states.superposition import Superposition
from fermiloom.states.words import packed_bits

_MOST_SWEEPS = 24
_MIXED_SWEEPS = 2
_MOST_MODES_PHASED = 16


def ground_state(model: Model, limits: Limits) -> MatrixProductState:
    """The lowest state in the sector of the default start. A coarser search comes first."""
    (layout, _), start = layout_of(model), FockState(initial_bits(model, None), model.fermionic)
    system = encode_model(model, None, "backbone")
    charges = charges_of(system, start)
    if len(layout.order) < 3:
        found = MatrixProductState(_diagonalised(system, start, layout, charges), label="ground")
    else:
        found = _searched(operator_of(system, layout, charges), start, layout, charges, limits)
    if model.size <= _MOST_MODES_PHASED:
        found = replace(found, chain=replace(found.chain, phase=found.chain.phase * _turn(found)))
    energy = found.mean(model.monomials).real
    return replace(found, energy=energy, sector=sector_of(model, start.bits))


def _searched(
    operator: Any, start: FockState, layout: Layout, charges: Charges, limits: Limits
) -> MatrixProductState:
    states = layout.states(np.array([start.bits]))[0].tolist()
    psi = MPS.from_product_state(
        operator.sites, states, dtype=operator.dtype, unit_cell_width=len(states)
    )
    found: list[MatrixProductState] = []
    for own in limits.coarser(), limits:
        with temporary_level("skip_arg_checks"), threadpool_limits(1, "blas"):
            dropped, drift = _optimise(psi, operator, own)
        tensors = (psi.get_B(k).transpose(["vL", "p", "vR"]) for k in range(psi.L))
        arrays = tuple(each.astype(complex).idrop_labels() for each in tensors)
        schmidt = (*map(psi.get_SL, range(psi.L)), np.ones(1))
        chain = Chain(layout, charges, arrays, schmidt, np.full(len(schmidt), dropped))
        rough = found[0] if found else None
        found.append(MatrixProductState(chain, label="ground", rough=rough, error=drift))
    return found[-1]


def _optimise(psi: Any, operator: Any, limits: Limits) -> tuple[float, float]:
    """Sweep in place until no bond's entropy moves by more than is dropped.

    Returns the largest norm that the last sweep dropped at a bond, and how far the entropies may
    yet drift if the sweeps ran out first.
    """
    cut = max(limits.truncation, 1e-12)
    options = {
        "trunc_params": {"chi_max": limits.bond_dimension, "trunc_cut": cut, "svd_min": 1e-14},
        "mixer": True,
        "mixer_params": {"amplitude": 1e-4, "decay": 10, "disable_after": _MIXED_SWEEPS},
        "lanczos_params": {"P_tol": max(cut**2 / 100, 1e-24)},
        "max_N_for_ED": 64,
        "combine": True,
    }
    engine = TwoSiteDMRGEngine(psi, SimpleNamespace(H_MPO=operator), options)
    for each in engine.options, engine.lanczos_params:
        each.touch(*each.keys())  # TeNPy would warn of those that no update happened to need.
    engine.pre_run_initialize()
    entropies, drift = np.zeros(psi.L - 1), 0.0
    for sweep in track(range(_MOST_SWEEPS), "sweeps of DMRG"):
        dropped = max(engine.sweep(), 0) ** 0.5
        limits.require(
            sum(bytes_of(psi.get_B(k, None)) for k in range(psi.L)) * max(operator.chi) / 4
        )
        if sweep < _MIXED_SWEEPS:
            continue
        before, entropies = entropies, psi.entanglement_entropy()
        moved = abs(entropies - before).max()
        if sweep > _MIXED_SWEEPS and moved < max(cut, dropped, 1e-11) / 2:
            break
    else:
        drift = float(moved * _MOST_SWEEPS)
    psi.canonical_form()
    return float(dropped), drift


def _diagonalised(system: System, start: FockState, layout: Layout, charges: Charges) -> Chain:
    """TeNPy needs three cells to sweep."""
    size, terms = start.size, system.monomials
    bits = np.arange(1 << size)[:, None] >> np.arange(size)[::-1] & 1
    inside = np.ones(len(bits), bool)
    for charge in system.sector(start):
        inside &= charge.holds(bits)
    by_monomial = dict(zip(map(tuple, terms.monomials.lists()), terms.coefficients.tolist()))
    matrix = layout.matrix(by_monomial, sorted(layout.order))[np.ix_(inside, inside)]
    lowest = np.linalg.eigh(matrix)[1][:, 0]
    listed = Superposition(size, start.fermionic, packed_bits(bits[inside]), lowest)
    return prepared(listed, layout, charges, Limits.exact())


def _turn(state: MatrixProductState) -> complex:
    """The phase that makes the first large amplitude positive, as in an exact ground state."""
    listed = state.listed()
    amplitudes = listed.amplitudes[np.lexsort(listed.words.T)]
    return complex(np.vdot(amplitudes, leading_vectors(amplitudes[:, None], 1)[:, 0]))
