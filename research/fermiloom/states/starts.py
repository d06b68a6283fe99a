"""From whatever a user gives as an initial state to a State."""

import re
import warnings
from numbers import Integral
from typing import Any

import numpy as np

from fermiloom.models.model import Model
from fermiloom.states.bits import BIT_NAMES, initial_bits, is_letters, require_spinful
from fermiloom.states.free import free_state
from fermiloom.states.products import FockState, Singlets
from fermiloom.states.state import State
from fermiloom.states.superposition import from_vector
from fermimap.naming import lookup

NAMES = (*BIT_NAMES, "singlets", "free", "ground")


def is_ground(initial: Any) -> bool:
    """Whether this names the ground state, which takes a solver."""
    return isinstance(initial, str) and initial.lower() == "ground"


def refuse_ground(initial: Any) -> None:
    """Where a circuit is wanted, refuse `ground` before any work is spent on finding it."""
    if is_ground(initial):
        raise ValueError(
            "no circuit here prepares ground; start from free or a product state, give the "
            "state from ground_state if it is on few qubits, or use a simulator"
        )


def start_of(model: Model, initial: Any = None, holes: Any = None) -> State:
    """Any start but `ground`: a name, bits, letters, a vector or a State.

    `holes` are sites to empty in a product state.
    """
    refuse_ground(initial)
    empty, state = _holes(model, holes), None
    if isinstance(initial, State):
        state = _fitting(initial, model)
    elif isinstance(initial, str) and initial[:1].isalpha() and not is_letters(initial):
        name, _, pairs = initial.lower().partition(":")
        match lookup("initial state", name if name == "singlets" else initial.lower(), NAMES):
            case "singlets":
                return _singlets(model, pairs, empty)
            case "free":
                state = free_state(model)
    elif _is_vector(initial, model.size):
        state = from_vector(initial, model.size, model.fermionic, "the initial state")
    if state is not None and not isinstance(state, FockState):
        if empty:
            raise ValueError(
                f"holes go in a product state, and {state.label} is none; leave them out"
            )
        return state
    bits = state.bits if state else initial_bits(model, initial)
    state = FockState(_emptied(model, bits, empty), model.fermionic)
    if initial is not None and not isinstance(initial, State):
        _warn_of_another_filling(model, state)
    return state


def _is_vector(given: Any, size: int) -> bool:
    """Zeros and ones that are no unit vector were meant as bits, whatever their number."""
    if hasattr(given, "toarray"):
        return True
    try:
        values = np.asarray(given)
    except ValueError:
        return False
    if values.shape in ((), (size,)) or values.dtype.kind in "US":
        return False
    return not (values.dtype.kind in "biu" and np.isin(values, (0, 1)).all() and values.sum() != 1)


def _fitting(state: State, model: Model) -> State:
    if (state.size, state.fermionic) != (model.size, model.fermionic):
        units = "modes" if model.fermionic else "spins"
        raise ValueError(
            f"the initial state is {state!r}, but {model.name} has {model.size} {units}; "
            "give a state of those"
        )
    return state


def _holes(model: Model, holes: Any) -> set[int]:
    if holes is None:
        return set()
    items = holes.replace(",", " ").split() if isinstance(holes, str) else np.ravel(holes).tolist()
    if items and not model.fermionic:
        raise ValueError(f"{model.name} has spins, which cannot be emptied; leave out the holes")
    sites = [int(item) if isinstance(item, str) and item.isdecimal() else item for item in items]
    if not all(isinstance(site, Integral) and 0 <= int(site) < model.n_sites for site in sites):
        raise ValueError(f"holes are sites from 0 to {model.n_sites - 1}, not {holes!r}")
    return set(map(int, sites))


def _emptied(model: Model, bits: tuple[int, ...], holes: set[int]) -> tuple[int, ...]:
    per_site = 2 if model.spinful else 1
    return tuple(0 if mode // per_site in holes else bit for mode, bit in enumerate(bits))


def _singlets(model: Model, text: str, holes: set[int]) -> Singlets:
    """A site with no partner, or whose partner is a hole, has spin up."""
    if model.fermionic:
        require_spinful(model, "singlets")
    n_sites = model.size // 2 if model.fermionic else model.size
    sites = [int(site) for site in re.findall(r"[0-9]{1,9}", text)]
    is_valid = len(set(sites)) == len(sites) and all(site < n_sites for site in sites)
    if text and not (sites and len(sites) % 2 == 0 and is_valid and re.fullmatch(r"[\d\W]+", text)):
        raise ValueError(
            f"cannot read the pairs {text!r}; write them like singlets:0-3,1-2, with each of the "
            f"sites 0 to {n_sites - 1} at most once"
        )
    sites = sites or list(range(n_sites))
    pairs = [(min(p), max(p)) for p in zip(sites[::2], sites[1::2]) if holes.isdisjoint(p)]
    taken, bits = holes.union(*pairs), [0] * model.size
    if model.fermionic:
        bits[::2] = [int(site not in taken) for site in range(n_sites)]
    label = f"singlets:{text}" if text else "singlets"
    label += f" with holes at {','.join(map(str, sorted(holes)))}" if holes else ""
    state = Singlets(tuple(bits), tuple(pairs), model.fermionic, label)
    _warn_of_another_filling(model, state)
    return state


def _warn_of_another_filling(model: Model, state: State) -> None:
    if model.lattice is None or model.electrons is None:
        return
    electrons = sum(state.anchor)
    spin = 2 * sum(state.anchor[::2]) - electrons
    if electrons != model.electrons or model.spin not in (None, spin):
        having = f"{electrons} electrons" + f" and 2 Sz = {spin}" * model.spinful
        warnings.warn(
            f"the start has {having}, whatever --electrons and --spin say; they choose the "
            "filling of free, ground, hf and the default, and --holes empties sites",
            stacklevel=3,
        )
