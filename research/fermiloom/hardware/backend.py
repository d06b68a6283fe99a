"""A device together with the settings of a run on it."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.gates import Circuit
from fermiloom.hardware import devices
from fermiloom.hardware.chips import load_chip
from fermiloom.hardware.native import placed_by_qiskit, translated
from fermiloom.hardware.qasm import to_qasm, to_qiskit
from fermiloom.store import Store

if TYPE_CHECKING:
    import cirq
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2

DEFAULT_STORE = "fermiloom-jobs"


@dataclass(frozen=True, eq=False)
class Placed:
    """What runs in a program's stead: a circuit that was built for the day's chip.

    Attributes:
        qubits: The chip's qubit for each of the register's, at the end.
        notes: JSON data that is stored with the job, since its result cannot be read without.
        folds: How many times each two-qubit gate runs, to amplify its noise.
    """

    circuit: Circuit
    qubits: tuple[int, ...]
    notes: dict[str, Any]
    folds: int = 1


@dataclass(frozen=True, eq=False)
class Program:
    """A Cirq circuit on `LineQubit`s, in a register of `n_qubits`.

    It knows no calibration, and so is what a job is known by. With `place`, what that builds runs
    instead, and is built only if it has to run. Otherwise Qiskit places and routes the circuit.
    A `label` tells apart programs whose circuits are equal, but whose purposes are not.
    """

    circuit: "cirq.Circuit"
    n_qubits: int
    place: Callable[[], Placed] | None = None
    label: str | None = None

    @cached_property
    def placed(self) -> Placed | None:
        """What runs instead, if anything does."""
        return self.place() if self.place else None

    @cached_property
    def qasm(self) -> str:
        """The statements alone: Cirq's comments name its version, which defines no result."""
        lines = to_qasm(self.circuit, self.n_qubits).splitlines()
        return "\n".join(line for line in lines if line and not line.startswith("//"))


def chosen_backend(name: str | None, seed: int, store: Any, dry_run: Any) -> "Backend | None":
    """The device of this name; or None for a simulator, which takes neither option."""
    if name is not None and devices.is_device(name):
        return Backend(name.lower(), seed, store)
    if dry_run or store is not None:
        raise ValueError(
            f"the option {'dry-run' if dry_run else 'store'} is for devices; "
            "leave it out, or choose a back end such as fake_manila"
        )
    return None


def notes_of(programs: Sequence[Program]) -> dict[str, Any]:
    """What a job of these programs keeps about the circuits that ran in their stead."""
    notes = [program.placed.notes for program in programs if program.placed]
    return {"placed": notes} if notes else {}


@dataclass(frozen=True, eq=False)
class Backend:
    """Where and how circuits run.

    Attributes:
        name: `fake_NAME` or `ibm_NAME`.
        seed: Seeds the transpiler, a fake device and the error bars. A new seed is a new run.
        folder: Keeps jobs and results. A real device always has one; a fake one only if given.
        dynamical_decoupling: Fill idle time with XY4 pulses.
        twirling: Randomise two-qubit gates and measurements with Paulis.
        fractional: Load the device with its RZZ gate.
    """

    name: str
    seed: int = 0
    folder: str | os.PathLike[str] | None = None
    dynamical_decoupling: bool = False
    twirling: bool = False
    fractional: bool = False
    _fitted: "dict[Any, QuantumCircuit]" = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.fractional and self.twirling:
            raise ValueError("IBM cannot twirl fractional gates; leave out one of the two options")

    @property
    def simulated(self) -> bool:
        """Whether the device is a noise model on this computer."""
        return devices.is_simulated(self.name)

    @cached_property
    def device(self) -> "BackendV2":
        """Loaded on first use, so that stored results need no network."""
        service = None if self.simulated else self.service
        return devices.load_device(self.name, fractional=self.fractional, service=service)

    @cached_property
    def service(self) -> Any:
        """The user's account, which has a job's result even after its device is retired."""
        return devices.connect()

    @cached_property
    def chip(self) -> Chip:
        """What works of the device today."""
        return load_chip(self.device)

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
            **({"fractional": True} if self.fractional else {}),
        }

    def fitted(self, program: Program) -> "QuantumCircuit":
        """The program as the device will run it."""
        key = program.placed or program.qasm
        if key not in self._fitted:
            self._fitted[key] = self._in_native_gates(program)
        return self._fitted[key]

    def _in_native_gates(self, program: Program) -> "QuantumCircuit":
        if (placed := program.placed) is None:
            circuit = to_qiskit(program.circuit, program.n_qubits)
            return placed_by_qiskit(circuit, self.chip, self.seed)
        read = placed.qubits if program.circuit.has_measurements() else ()
        return translated(placed.circuit, self.chip, read, folds=placed.folds)
