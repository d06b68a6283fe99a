"""A model's lowest energies and their states, in a sector."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.subspace.basis import Basis, fock_state, reachable
from fermiloom.simulation.subspace.eigenvalues import MOST_COPIES, lowest_eigenpairs
from fermiloom.simulation.subspace.operator import threaded
from fermiloom.simulation.subspace.product import ProductBasis, product_basis
from fermiloom.simulation.subspace.sectors import Filling, count_states, fillings_of, fock_states
from fermiloom.simulation.subspace.state import Subspace, SubspaceState
from fermiloom.simulation.threads import thread_count
from fermiloom.states.fock_map import FockMap
from fermiloom.states.free import leading_vectors
from fermiloom.states.products import FockState
from fermiloom.states.state import State
from fermiloom.states.superposition import Superposition
from fermiloom.states.words import unpacked_bits
from fermimap.encoding import Encoding
from fermimap.memory import TooLarge

Part = tuple[System, Basis | ProductBasis]
"""Basis states that the system's Hamiltonian maps into themselves."""

BEYOND_REACH = (
    "use a smaller system or sector; or, for the ground state, evolve --initial ground with "
    "--backend mps on a chain or a ladder, or --backend gaussian for free fermions"
)

_MOST_PARITIES = 12
_MOST_LISTED = 1 << 16  # Beyond this, a product is worth more than plain Fock states.
_DUST = 1e-13
_SAME_LEVEL = 1e-9


def sector_parts(
    model: Model, electrons: int | None, spin: int | None, encoding: Any = None, taper: bool = False
) -> Iterator[Part]:
    """Every state of a sector: in one part, or one for each parity that an encoding fixes, or for
    each number of up and down electrons where those make products.
    """
    try:
        fillings = fillings_of(model, electrons, spin)
    except TooLarge as error:
        raise TooLarge(error.cause, BEYOND_REACH) from None
    given = {"electrons": electrons, "spin": spin}
    fixed, missing = [name for name in given if given[name] is not None], count_states(fillings)
    for system in _parity_sectors(model, encoding, taper):
        for basis in _products(system, fillings) or _listed(system, fillings, fixed):
            missing -= len(basis)
            yield system, basis
    if missing:
        raise ValueError("this encoding does not hold every state of the sector; give it by name")


def lowest_energies(parts: Iterable[Part], count: int) -> np.ndarray:
    """The lowest `count` levels of all the parts."""
    found = [_solved(part, count, whole=False, vectors=False)[1] for part in parts]
    return np.sort(np.concatenate(found))[:count]


def lowest_states(parts: Iterable[Part], count: int) -> list[State]:
    """Their states, each with its `energy`."""
    states: list[State] = []
    for part in parts:
        space, energies, vectors = _solved(part, count, whole=False, vectors=True)
        states += [_state(part[0], space, *pair) for pair in zip(energies.tolist(), vectors)]
        states = sorted(states, key=lambda state: state.energy or 0)[:count]
    return states


def ground_of(parts: Iterable[Part], near: tuple[int, ...], sector: str) -> State:
    """The lowest state. Of a degenerate level, the part of the Fock state `near` in it.

    Unlike an eigensolver's choice, that is the same on every machine.
    """
    levels = _lowest_level(parts)
    (system, space, energy, vectors), copies = levels[0], sum(len(level[3]) for level in levels)
    vector, choice = vectors[0], "its state nearest to the first Fock state with a large part in it"
    if copies > 1:
        vector = leading_vectors(np.transpose(vectors), 1)[:, 0]
        for candidate in levels:
            (place,) = candidate[1].basis.places(fock_state(system.encoding, np.flatnonzero(near)))
            shares = np.array([each[place] * (place >= 0) for each in candidate[3]])
            if (norm := np.linalg.norm(shares)) > 1e-6:
                (system, space, energy, vectors) = candidate
                vector = shares.conj() / norm @ np.array(vectors)
                choice = f"its state nearest to {''.join(map(str, near))}"
        least = "at least " * any(len(level[3]) == MOST_COPIES for level in levels)
        message = f"the ground level is {least}{copies}-fold degenerate; taking {choice}"
        warnings.warn(message, stacklevel=3)
    return _state(system, space, energy, vector, label="ground", sector=sector)


def ground_level(parts: Iterable[Part]) -> list[State]:
    """An orthonormal basis of the lowest level. It may be cut short from `MOST_COPIES` on."""
    return [
        _state(system, space, energy, vector, label="ground")
        for system, space, energy, vectors in _lowest_level(parts)
        for vector in vectors[:MOST_COPIES]
    ]


def _lowest_level(parts: Iterable[Part]) -> list[tuple[System, Subspace, float, list[np.ndarray]]]:
    """For each part that has a share in it: the energy there, and the vectors."""
    levels: list[tuple[System, Subspace, float, list[np.ndarray]]] = []
    for part in parts:
        space, energies, vectors = _solved(part, 1, whole=True, vectors=True)
        levels.append((part[0], space, float(energies[0]), vectors))
        gap = _SAME_LEVEL * abs(part[0].hamiltonian.coefficients).sum()
        lowest = min(energy for _, _, energy, _ in levels)
        levels = [level for level in levels if level[2] <= lowest + gap]
    return levels


def _solved(
    part: Part, count: int, *, whole: bool, vectors: bool
) -> tuple[Subspace, np.ndarray, list[np.ndarray]]:
    system, basis = part
    space = Subspace(basis, FockMap(system.encoding, system.model.fermionic))
    with threaded(thread_count(None), len(basis)):
        operator = space.tables(system.hamiltonian)
        return space, *lowest_eigenpairs(operator, count, whole=whole, vectors=vectors)


def _state(
    system: System, space: Subspace, energy: float, vector: np.ndarray, **facts: str
) -> State:
    """In the user's own modes; if listed, with its first large amplitude positive."""
    model = system.model
    state: State
    if isinstance(space.basis, ProductBasis) and len(vector) > _MOST_LISTED:
        first = system.encoding.decode(unpacked_bits(space.basis.seed, system.n_qubits))[0]
        seed = FockState(tuple(first.tolist()), model.fermionic)
        state = SubspaceState(Quench(system, seed, Formula(), thread_count(None)), vector, 1, space)
    else:
        fock, phases = space.decoded
        order = np.lexsort(fock.T)
        amplitudes = leading_vectors((vector / phases)[order, None], 1)[:, 0]
        kept = abs(amplitudes) > _DUST
        state = Superposition(model.size, model.fermionic, fock[order[kept]], amplitudes[kept])
    vars(state).update({"label": "an eigenstate", "energy": energy, **facts})
    return state


def _products(system: System, fillings: list[Filling]) -> list[Basis | ProductBasis]:
    """A basis for each filling of the two spins, if each is reached whole from one state."""
    model, encoding = system.model, system.encoding
    spins = [list(range(spin, model.size, 2)) for spin in (0, 1)]
    is_large = count_states(fillings) > _MOST_LISTED
    if not is_large or encoding.fixed_parities or sorted(system.conserved_numbers) != spins:
        return []
    bases: list[Basis | ProductBasis] = []
    for filling in fillings:
        numbers = [n for _, n in filling]
        splits = (
            [numbers] if len(numbers) == 2 else [[k, numbers[0] - k] for k in range(numbers[0] + 1)]
        )
        for up, down in splits:
            if size := count_states([list(zip(spins, (up, down)))]):
                seed = fock_state(encoding, spins[0][:up] + spins[1][:down])
                basis = product_basis(encoding, seed, [[system.hamiltonian]], size)
                if basis is None or len(basis) < size:
                    return []
                bases.append(basis)
    return bases


def _listed(system: System, fillings: list[Filling], fixed: list[str]) -> list[Basis]:
    if not len(sector := fock_states(system.encoding, fillings)):
        return []
    basis = reachable(system.encoding, sector, [[system.hamiltonian]])
    if len(basis) > len(sector):
        raise ValueError(
            f"{system.model.name} does not conserve {' and '.join(fixed)}, so it has no levels "
            f"in that sector; leave out {fixed[-1]}"
        )
    return [basis]


def _parity_sectors(model: Model, encoding: Any, taper: bool) -> Iterator[System]:
    """The model in each sector, for an encoding that holds only one at a time."""
    first = encode_model(
        model,
        encoding,
        "backbone",
        initial=FockState((0,) * model.size, model.fermionic),
        taper=taper,
    )
    yield first
    fixed = first.encoding.fixed_parities
    # An encoding that the user built keeps its own sector, so it has no others to offer.
    is_bound = isinstance(encoding, Encoding) and encoding.fixed_parities
    if not fixed or is_bound or not (taper or isinstance(encoding, str)):
        return
    # Each of these modes lies in one conserved set only, so filling it changes that parity alone.
    switches = [modes[0] for modes in first.conserved_parities]
    if len(switches) > _MOST_PARITIES:
        raise ValueError(
            f"{model.name} has 2^{len(switches)} parity sectors, too many to take one at a time; "
            "use an encoding that holds them all, without tapering"
        )
    seen = {(0,) * len(fixed)}
    for values in track(list(product((0, 1), repeat=len(switches))), "parity sectors"):
        bits = np.zeros(model.size, int)
        bits[switches] = values
        if (parities := tuple(int(bits[list(modes)].sum() % 2) for modes in fixed)) not in seen:
            seen.add(parities)
            inside = FockState(tuple(bits.tolist()), model.fermionic)
            yield encode_model(model, encoding, "backbone", initial=inside, taper=taper)
