"""What `thermal` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.hardware.plan import PlannedJob
from fermiloom.hardware.qasm import to_qasm
from fermiloom.results.result import Result
from fermiloom.studies.thermal.network import Network

if TYPE_CHECKING:
    import cirq


@dataclass(frozen=True, eq=False, kw_only=True)
class ThermalState:
    """The trained state at one temperature, evaluated without noise, beside the Gibbs state.

    Attributes:
        fidelity: Uhlmann's, squared.
        magnetisation: The means of X, Y and Z over the sites.
        correlations: The means of XX, YY and ZZ over the bonds.
        input_probabilities: The chance of feeding each bit string to the circuit.
        sampled_energy: From running the circuit on the back end, if one was named.
        sampled_energy_error: Its standard error from the shots; a device's bias is not in it.
    """

    beta: float
    fidelity: float
    energy: float
    entropy: float
    free_energy: float
    magnetisation: list[float]
    correlations: list[float]
    exact_energy: float
    exact_entropy: float
    exact_free_energy: float
    exact_magnetisation: list[float]
    exact_correlations: list[float]
    input_probabilities: dict[str, float] = field(repr=False)
    angles: np.ndarray = field(repr=False)
    network: Network = field(repr=False, metadata={"json": False})
    sampled_energy: float | None = None
    sampled_energy_error: float | None = None

    def to_cirq(self, initial: str | None = None) -> "cirq.Circuit":
        """The trained network, unmeasured; after preparing the bit string `initial`, if given."""
        if self.network is None:
            raise ValueError("a state loaded from JSON has no circuit; train it again with thermal")
        size, gates = self.network.n_qubits, self.network.circuit(self.angles).gates
        if initial is not None and initial not in self.input_probabilities:
            raise ValueError(f"the input must be a string of {size} bits, not {initial!r}")
        flips = [Gate("X", (qubit,)) for qubit, bit in enumerate(initial or "") if bit == "1"]
        return Circuit(size, [*flips, *gates]).to_cirq()

    def to_qasm(self, version: int = 2) -> str:
        """The trained network, with the probabilities of its inputs in comments."""
        lines = [
            f"Thermal state at beta = {self.beta!r}.",
            "For each shot, start from a bit string (q[0] on the left) with these probabilities:",
            *(f"{bits} {chance!r}" for bits, chance in self.input_probabilities.items()),
        ]
        return to_qasm(self.to_cirq(), self.network.n_qubits, version, comment="\n".join(lines))


@dataclass(frozen=True, eq=False, kw_only=True)
class Thermal(ThermalState, Result):
    """A row for each beta. The last row's fields are also the result's own.

    Attributes:
        shots: For each circuit during training, or None for exact gradients.
        backend: Where the trained circuits were sampled, if they were.
        simulated: False if that was a real device.
        plan: The jobs of a dry run, which samples no energy.
        job_ids: On a real device. A fake one has the name of its `noise_model` instead.
    """

    model: str
    distribution: str
    layers: int
    two_qubit_gates: int
    shots: int | None
    backend: str | None
    simulated: bool | None
    rows: list[ThermalState] = field(repr=False)
    plan: tuple[PlannedJob, ...] | None = None
    job_ids: tuple[str, ...] | None = None
    noise_model: str | None = None
    qasm_version: int = field(default=2, repr=False, metadata={"json": False})
