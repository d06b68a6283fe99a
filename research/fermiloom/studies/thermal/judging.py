"""A trained state's averages and fidelity, without noise."""

from typing import Any

import numpy as np

from fermiloom.studies.thermal.mixtures import Mixture
from fermiloom.studies.thermal.result import ThermalState
from fermiloom.studies.thermal.training import Thermalizer


def judged(
    thermalizer: Thermalizer,
    eigensystem: tuple[np.ndarray, np.ndarray],
    beta: float,
    angles: np.ndarray,
    probabilities: np.ndarray,
) -> ThermalState:
    """The state of these parameters, beside the Gibbs state of the Hamiltonian's `eigensystem`."""
    network, numbers = thermalizer.network, dict[str, Any]()
    state, exact = (
        Mixture(network.unitary(angles), probabilities),
        Mixture.gibbs(*eigensystem, beta),
    )
    for prefix, mixture in (("", state), ("exact_", exact)):
        energy = mixture.energy(thermalizer.matrix)
        numbers |= {
            f"{prefix}energy": energy,
            f"{prefix}entropy": mixture.entropy,
            f"{prefix}free_energy": energy - mixture.entropy / beta,
            f"{prefix}magnetisation": mixture.magnetisation(),
            f"{prefix}correlations": mixture.correlations(network.bonds),
        }
    inputs = {f"{b:0{network.n_qubits}b}"[::-1]: p for b, p in enumerate(probabilities.tolist())}
    return ThermalState(
        beta=beta,
        fidelity=state.fidelity(exact),
        input_probabilities=dict(sorted(inputs.items())),
        angles=angles,
        network=network,
        **numbers,
    )
