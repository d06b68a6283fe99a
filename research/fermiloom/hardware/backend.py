"""A device together with the settings of a run on it."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermiloom.hardware.devices import is_simulated, load_device, transpiled
from fermiloom.hardware.qasm import to_qasm, to_qiskit
from fermiloom.store import Store, key_of

if TYPE_CHECKING:
    import cirq
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2

DEFAULT_STORE = "fermiloom-jobs"


@dataclass(frozen=True, eq=False)
class Program:
    """A Cirq circuit on `LineQubit`s, in a register of `n_qubits`."""

    circuit: "cirq.Circuit"
    n_qubits: int

    @cached_property
    def qasm(self) -> str:
        """The statements alone: Cirq's comments name its version, which defines no result."""
        lines = to_qasm(self.circuit, self.n_qubits).splitlines()
        return "\n".join(line for line in lines if line and not line.startswith("//"))


@dataclass(frozen=True, eq=False)
class Backend:
    """Where and how circuits run.

    Attributes:
        name: `fake_NAME` or `ibm_NAME`.
        seed: Seeds the transpiler, a fake device and the error bars. A new seed is a new run.
        folder: Keeps jobs and results. A real device always has one; a fake one only if given.
        dynamical_decoupling: Fill idle time with XY4 pulses.
        twirling: Randomise two-qubit gates and measurements with Paulis.
    """

    name: str
    seed: int = 0
    folder: str | os.PathLike[str] | None = None
    dynamical_decoupling: bool = False
    twirling: bool = False
    _fitted: "dict[str, QuantumCircuit]" = field(default_factory=dict, init=False, repr=False)

    @property
    def simulated(self) -> bool:
        """Whether the device is a noise model on this computer."""
        return is_simulated(self.name)

    @cached_property
    def device(self) -> "BackendV2":
        """Loaded on first use, so that stored results need no network."""
        return load_device(self.name)

    @cached_property
    def store(self) -> Store | None:
        """Where jobs and results are kept, if they are."""
        if self.folder is None:
            return None if self.simulated else Store(Path(DEFAULT_STORE))
        return Store(Path(self.folder))

    @property
    def definition(self) -> dict[str, Any]:
        """The settings that bear on a result."""
        return {
            "device": self.name.lower(),
            "simulated": self.simulated,
            "seed": self.seed,
            "dynamical_decoupling": bool(self.dynamical_decoupling),
            "twirling": bool(self.twirling),
        }

    def fitted(self, program: Program) -> "QuantumCircuit":
        """The program as the device will run it."""
        if program.qasm not in self._fitted:
            circuit = to_qiskit(program.circuit, program.n_qubits)
            self._fitted[program.qasm] = transpiled(circuit, self.device, self.seed)
        return self._fitted[program.qasm]

    def options(self, definition: dict[str, Any]) -> dict[str, Any]:
        """A primitive's options for the job so defined; each simulated job has its own noise."""
        options: dict[str, Any] = {}
        if self.dynamical_decoupling:
            options["dynamical_decoupling"] = {"enable": True, "sequence_type": "XY4"}
        if self.twirling:
            options["twirling"] = {"enable_gates": True, "enable_measure": True}
        if self.simulated:
            options["simulator"] = {"seed_simulator": int(key_of(definition)[:7], 16)}
        return options
