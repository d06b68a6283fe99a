"""What `circuit` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fermiloom.circuits.drawing import MEASURE
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.results.result import Result

if TYPE_CHECKING:
    import cirq


@dataclass(frozen=True)
class Readout:
    """A mode is filled, or a spin reads 1, when `offset + sum of these qubits` is odd."""

    mode: int
    qubits: tuple[int, ...]
    offset: int

    @property
    def formula(self) -> str:
        """The mode's bit as an exclusive or, such as `q[0] ^ q[1]`."""
        return " ^ ".join([f"q[{qubit}]" for qubit in self.qubits] + ["1"] * self.offset) or "0"


@dataclass(frozen=True)
class Export(Result):
    """A circuit and its costs. With an `initial` state it prepares that, and ends by measuring.

    JSON keeps the costs and the readout, and not the gates: in a loaded result, `unitary` is None.
    """

    model: str
    encoding: str | None
    qubits: int
    initial: str | None
    time: Any
    steps: int
    order: int
    gates: int
    two_qubit_gates: int
    two_qubit_depth: int
    global_phase: Any
    mode_order: tuple[int, ...]
    readout: tuple[Readout, ...]
    output: str | None
    unitary: Circuit = field(repr=False, metadata={"json": False})
    qasm_version: int = field(default=2, repr=False, metadata={"json": False})

    @property
    def unit(self) -> str:
        """What the model is made of."""
        return "mode" if self.encoding else "spin"

    @property
    def title(self) -> str:
        """Two lines that say what the circuit does."""
        subject = [self.model, self.encoding, self.initial and f"from {self.initial}"]
        formula = f"time {self.time}, steps {self.steps}, order {self.order}"
        return f"{', '.join(filter(None, subject))}\n{formula}"

    @property
    def legend(self) -> list[str]:
        """For each mode, how to read it from the qubits."""
        return [f"{self.unit} {row.mode} = {row.formula}" for row in self.readout]

    def diagram(self) -> tuple[Circuit, list[str]]:
        """What to draw, and the wires' names. A qubit that alone holds a mode says so."""
        held = {row.formula: f" {self.unit} {row.mode}" for row in self.readout if self.encoding}
        labels = [f"q{qubit}{held.get(f'q[{qubit}]', '')}" for qubit in range(self.qubits)]
        meters = [Gate(MEASURE, (qubit,)) for qubit in range(self.qubits) if self.initial]
        return Circuit(self.qubits, [*self.unitary.gates, *meters]), labels

    def to_cirq(self) -> cirq.Circuit:
        """The circuit, with the legend as its tags."""
        import cirq

        if self.unitary is None:
            raise ValueError("a circuit loaded from JSON has no gates; build it again with circuit")
        built = self.unitary.to_cirq()
        if self.initial:
            built.append(cirq.Moment(cirq.measure(*cirq.LineQubit.range(self.qubits), key="m")))
        return built.with_tags(*self.legend)
