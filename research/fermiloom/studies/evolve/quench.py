"""What is to be evolved and watched, whichever back end does it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fermiloom.circuits.system import System
from fermiloom.models.load import load_model
from fermiloom.simulation.subspace.dynamics import exact_states
from fermiloom.states.distributions import Distribution, distribution
from fermiloom.studies.evolve.result import Evolution
from fermiloom.studies.options import listed
from fermimap.algebra.paulis import PauliSum
from fermimap.naming import lookup


@dataclass(frozen=True, eq=False)
class Quench:
    """The Fock state `initial`, evolved to `time` by `steps` steps of a product formula."""

    system: System
    initial: np.ndarray
    time: float
    steps: int
    order: int
    observables: dict[str, PauliSum]
    threads: int

    @property
    def occupied(self) -> list[int]:
        """The modes that are filled at first."""
        return np.flatnonzero(self.initial).tolist()

    def exact_distribution(self) -> Distribution | None:
        """The decoded bit strings at the end of exact evolution, if that fits in memory."""
        try:
            _, state = islice(exact_states(self.system, self.occupied, self.time, self.threads), 2)
        except ValueError as error:
            message = f"no fidelity is given, since exact evolution failed: {error}"
            warnings.warn(message, stacklevel=2)
            return None
        bits = self.system.encoding.decode(state.bits(np.arange(len(state.amplitudes))))
        return distribution(bits, abs(state.amplitudes) ** 2)

    def result(self, backend: str, populations: np.ndarray, **fields: Any) -> Evolution:
        """A back end's findings, with a description of the problem."""
        model = self.system.model
        spins = "↑↓" if model.spinful else [""]
        names = model.lattice.site_names if model.lattice else None
        sites = names or range(model.size // len(spins))
        return Evolution(
            model.name,
            self.system.encoding_name,
            backend,
            self.system.n_qubits,
            "".join(map(str, self.initial)),
            tuple(f"{site}{spin}" for site in sites for spin in spins),
            np.linspace(0, self.time, self.steps + 1)[: len(populations)],
            populations,
            **fields,
        )


def encoded_observables(system: System, observe: Any) -> dict[str, PauliSum]:
    """Each operator that `observe` names or holds, on qubits."""
    if not isinstance(observe, Mapping):
        items = [] if observe is None else listed(observe)
        observe = {
            str(item) if isinstance(item, str | PathLike) else f"observable {k}": item
            for k, item in enumerate(items)
        }
    encoded = {}
    for name, item in observe.items():
        if isinstance(item, str) and not Path(item).exists():
            lookup("observable or file", item, ["energy"])
        is_energy = isinstance(item, str) and item == "energy"
        encoded[name] = (
            system.hamiltonian if is_energy else system.observable(load_model(item), name)
        )
    return encoded
