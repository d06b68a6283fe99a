"""Any start as a matrix product state."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from fermiloom.circuits.preparation.givens import Givens, decompose
from fermiloom.circuits.system import System
from fermiloom.simulation.mps.chain import Chain, Charges, cell_charges, charge_info, from_dense
from fermiloom.simulation.mps.gates import Layer, exponential, routed
from fermiloom.simulation.mps.layout import Layout, inversions
from fermiloom.simulation.mps.limits import Limits
from fermiloom.states.products import FockState, Singlets
from fermiloom.states.slater import Slater
from fermiloom.states.state import State
from fermiloom.states.words import unpacked_bits
from fermimap.graphs.symmetry import keeps_parities
from fermimap.memory import require_memory

_ROUNDING = 1e-14


def charges_of(system: System, start: State) -> Charges:
    """The conserved numbers that the start fixes, and the parities that do not follow from them."""
    sector = system.sector(start)
    numbers = [frozenset(each.modes) for each in sector if not each.modulus]
    parities = [frozenset(each.modes) for each in sector if each.modulus]
    return (*((s, 1) for s in numbers), *((s, 2) for s in parities if not _is_union(s, numbers)))


def prepared(start: State, layout: Layout, charges: Charges, limits: Limits) -> Chain:
    """The start must fix the charges."""
    if isinstance(start, FockState):
        return product(np.flatnonzero(start.bits).tolist(), layout, charges)
    if isinstance(start, Singlets) and layout.width == 1 + start.fermionic:
        return _singlets(start, layout, charges, limits)
    if isinstance(start, Slater):
        return _determinant(start, layout, charges, limits)
    return _from_list(start, layout, charges)


def product(created: list[int], layout: Layout, charges: Charges) -> Chain:
    """`a+_p a+_q ... |0>`, for the modes in this order."""
    modes = layout.modes
    (states,) = layout.states(np.isin(range(len(modes)), created)[None])
    own = [cell_charges(layout, charges, cell)[s] for cell, s in zip(layout.order, states)]
    bonds = np.cumsum([0 * own[0], *own], axis=0)[:, None]
    tensors = np.eye(1 << layout.width)[states][:, None, :, None]
    chain = from_dense(layout, charges, list(tensors), list(bonds), [np.ones(1)] * len(bonds))
    crossings = inversions([modes.index(mode) for mode in created]) if layout.fermionic else 0
    return replace(chain, phase=(-1) ** crossings)


def continued(chain: Chain, system: System, layout: Layout, limits: Limits) -> Chain:
    """An earlier state on this line, with those of its charges that this system conserves too."""
    numbers = [frozenset(modes) for modes in system.conserved_numbers]
    kept = {}
    for k, (modes, modulus) in enumerate(chain.charges):
        if _is_union(modes, numbers):
            kept[k] = modes, modulus
        elif keeps_parities(system.monomials, [sorted(modes)]).all():
            kept[k] = modes, 2
    if (charges := tuple(kept.values())) != chain.charges:
        bonds, offset = [chain.tensors[0].legs[0].to_qflat()], 0
        for tensor in chain.tensors:
            offset = offset + tensor.qtotal
            bonds.append(tensor.legs[2].to_qflat() + offset)
        dense = [tensor.to_ndarray() for tensor in chain.tensors]
        bonds = [bond[:, list(kept)] for bond in bonds]
        rebuilt = from_dense(chain.layout, charges, dense, bonds, chain.schmidt)
        chain = replace(rebuilt, dropped=chain.dropped, phase=chain.phase)
    return chain.in_order(layout.order, limits)


def _is_union(modes: frozenset[int], disjoint: list[frozenset[int]]) -> bool:
    return sum(len(each) for each in disjoint if each <= modes) == len(modes)


def _singlets(start: Singlets, layout: Layout, charges: Charges, limits: Limits) -> Chain:
    """Each pair is rotated from its first term half way to its second."""
    first, second = (0b1001, 0b0110) if start.fermionic else (0b01, 0b10)
    rotation = np.eye(1 << 2 * layout.width, dtype=complex)
    rotation[np.ix_([first, second], [first, second])] = np.array([[1, 1], [-1, 1]]) / 2**0.5
    created = [mode for modes, _ in start.branches for mode in modes]
    chain = product(created + np.flatnonzero(start.bits).tolist(), layout, charges)
    return chain.after(routed([dict.fromkeys(start.pairs, rotation)], layout), limits)


def _determinant(start: Slater, layout: Layout, charges: Charges, limits: Limits) -> Chain:
    """By Givens rotations along the line, those of both spins in one update where they meet."""
    place, created, phase = np.argsort(layout.modes), [], 0.0
    layers: dict[int, Layer] = defaultdict(dict)
    for modes, orbitals in start.blocks:
        along = np.argsort(place[modes])
        network, line = decompose(orbitals[:, along], pairing=False), modes[along].tolist()
        created += [mode for mode, bit in zip(line, network.bits) if bit]
        phase += network.phase
        depths = [0] * len(line)
        for rotation in network.rotations:
            p, q = rotation[:2]
            depths[p] = depths[q] = depth = 1 + max(depths[p], depths[q])
            cells, matrix = _rotation(rotation._replace(p=line[p], q=line[q]), layout)
            layer = layers[depth]
            layer[cells] = matrix @ layer[cells] if cells in layer else matrix
    chain = product(created, layout, charges)
    chain = chain.after(routed(map(layers.__getitem__, sorted(layers)), layout), limits)
    return replace(chain, phase=chain.phase * np.exp(1j * phase))


def _rotation(rotation: Givens, layout: Layout) -> tuple[tuple[int, ...], np.ndarray]:
    """`exp(i phase n_p) exp(angle (a+_q a_p - a+_p a_q))`, with its cells."""
    cells = layout.cells_of([2 * rotation.p, 2 * rotation.q])
    p, q = (layout.matrix({(2 * m,): 0.5, (2 * m + 1,): 0.5j}, cells) for m in rotation[:2])
    hop = q.conj().T @ p
    turn = exponential(p.conj().T @ p, -rotation.phase)
    return cells, turn @ exponential(1j * (hop - hop.conj().T), rotation.angle)


def _from_list(start: State, layout: Layout, charges: Charges) -> Chain:
    """Split off one cell after another from the right, by a decomposition in each sector."""
    listed, dimension, info = start.listed(), 1 << layout.width, charge_info(charges)
    bits = unpacked_bits(listed.words, listed.size)
    rest = (listed.amplitudes * layout.signs(bits))[:, None]
    states = layout.states(bits)
    total = [sum(listed.anchor[mode] for mode in modes) for modes, _ in charges]
    tensors, bonds, schmidt = list[np.ndarray](), [np.array([total], int)], [np.ones(1)]
    for cell in layout.order[::-1]:
        heads, rows = np.unique(states[:, :-1], axis=0, return_inverse=True)
        what = f"turning {start.label} into a matrix product state"
        require_memory(64 * len(heads) * dimension * rest.shape[1], what, "use a smaller system")
        matrix = np.zeros((len(heads), dimension, rest.shape[1]), complex)
        matrix[rows.ravel(), states[:, -1]] = rest
        matrix = matrix.reshape(len(heads), -1)
        labels = bonds[0] - cell_charges(layout, charges, cell)[:, None]
        labels = info.make_valid(labels.reshape(matrix.shape[1], len(charges)))
        parts = []
        for label in np.unique(labels, axis=0):
            columns = np.flatnonzero((labels == label).all(axis=1))
            block = matrix[:, columns]
            if len(block := block[block.any(axis=1)]):
                _, values, vectors = np.linalg.svd(block, full_matrices=False)
                wide = np.zeros((len(values), matrix.shape[1]), complex)
                wide[:, columns] = vectors
                parts += [(s, row, label) for s, row in zip(values, wide) if s > _ROUNDING]
        if not states[:, :-1].size:  # Any other sector holds only what the start neglects.
            parts = [max(parts, key=lambda part: part[0])]
        values, isometry, bond = map(np.array, zip(*parts))
        tensors.insert(0, isometry.reshape(len(values), dimension, -1))
        bonds.insert(0, bond)
        schmidt.insert(0, values)
        states, rest = heads, matrix @ isometry.conj().T
    chain = from_dense(layout, charges, tensors, bonds, schmidt)
    return replace(chain, phase=rest.item() / abs(rest.item()))
