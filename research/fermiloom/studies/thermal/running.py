"""Measuring the trained state's energy on qsim or a fake device."""

from collections.abc import Sequence

import numpy as np

from fermiloom.circuits.gates import cirq_operations
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.counts import with_error
from fermiloom.hardware.devices import is_device, is_simulated, require_width
from fermiloom.hardware.sampling import sample
from fermiloom.progress import track
from fermiloom.simulation.qsim import running as qsim
from fermiloom.states.distributions import draw_counts
from fermiloom.studies.thermal.measuring import Setting
from fermiloom.studies.thermal.result import ThermalState
from fermimap.naming import lookup

_MOST_DEVICE_CIRCUITS = 512


def checked_backend(name: str, n_qubits: int, n_settings: int, seed: int) -> Backend | None:
    """The fake device, or None for qsim. Refuses what could not run, before any training."""
    if not is_device(name):
        lookup("back end", name, ["qsim", "fake_manila", "fake_NAME"])
        return None
    if not is_simulated(name):
        raise ValueError(
            f"thermal does not submit to a real device such as {name}; "
            "use qsim or a fake device, or export the circuit with -o FILE.qasm"
        )
    if (circuits := n_settings << n_qubits) > _MOST_DEVICE_CIRCUITS:
        raise ValueError(
            f"sampling would take {circuits:,} circuits, and a fake device is given at most "
            f"{_MOST_DEVICE_CIRCUITS}; use qsim or fewer spins"
        )
    backend = Backend(name.lower(), seed)
    require_width(n_qubits, backend.device)
    return backend


def on_qsim(
    state: ThermalState, settings: Sequence[Setting], shots: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The energy and its standard error, from `shots` for each input and setting."""
    size, gates = state.network.n_qubits, state.network.circuit(state.angles).gates
    energy = variance = 0.0
    for setting in settings:
        run = qsim.compiled(cirq_operations([*gates, *setting.gates]), size, 1)
        for bits, chance in track(state.input_probabilities.items(), "Sampling"):
            outcomes, counts = draw_counts(run(int(bits[::-1], 2)), shots, rng)
            values = setting.values[outcomes]
            mean = counts @ values / shots
            energy += chance * mean
            variance += chance**2 * (counts @ (values - mean) ** 2) / shots / (shots - 1)
    return float(energy), float(np.sqrt(variance))


def on_device(
    state: ThermalState, settings: Sequence[Setting], shots: int, backend: Backend
) -> tuple[float, float]:
    """The same after readout correction, with a bootstrap error."""
    import cirq

    if not settings:
        return 0.0, 0.0
    measure = cirq.measure(*cirq.LineQubit.range(state.network.n_qubits), key="spins")
    runs = [(bits, setting) for bits in state.input_probabilities for setting in settings]
    circuits = [state.to_cirq(bits) + cirq_operations(s.gates) + measure for bits, s in runs]
    replicas = [
        state.input_probabilities[bits] * read.corrected @ _values(setting, read.bits)
        for (bits, setting), read in zip(runs, sample(circuits, backend, shots), strict=True)
    ]
    energy, error = with_error(np.sum(replicas, axis=0))
    return float(energy), float(error)


def _values(setting: Setting, outcomes: np.ndarray) -> np.ndarray:
    return setting.values[outcomes @ (1 << np.arange(outcomes.shape[1]))]
