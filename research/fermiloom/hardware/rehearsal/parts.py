"""A device's circuit, cut into the parts that no gate joins."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from networkx.utils import UnionFind

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.transpiler import Target

_GATES = ("cx", "cz", "ecr", "rzz", "rx", "rz", "sx", "x", "id", "delay")
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


class Step(NamedTuple):
    """A gate by Qiskit's name, on the device's qubits. A delay's `parameter` is in seconds."""

    name: str
    qubits: tuple[int, ...]
    parameter: float | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """After the `steps`, each qubit in `read` is measured into the bit that it maps to."""

    steps: list[Step] = field(default_factory=list)
    read: dict[int, int] = field(default_factory=dict)

    @property
    def qubits(self) -> list[int]:
        """All that it uses."""
        return sorted({*self.read, *(qubit for step in self.steps for qubit in step.qubits)})


def parts_of(circuit: "QuantumCircuit", target: "Target") -> list[Part]:
    """The parts of which something is measured. Their outcomes are independent."""
    numbers = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    steps, read, joined = list[Step](), dict[int, int](), UnionFind()
    for instruction in circuit.data:
        name, qubits = instruction.name, tuple(numbers[qubit] for qubit in instruction.qubits)
        measured = any(qubit in read for qubit in qubits)
        if name == "barrier" or (name == "delay" and measured):
            continue
        if measured or name not in (*_GATES, "measure"):
            raise ValueError(
                f"cannot rehearse {name} on qubits {list(qubits)}; use only the gates "
                f"{', '.join(_GATES)}, and measure each qubit at most once, at the end"
            )
        if not target.instruction_supported(name, qubits):
            raise ValueError(
                f"the device has no {name} on qubits {list(qubits)}; fit the circuit to it first"
            )
        if name == "measure":
            read[qubits[0]] = circuit.find_bit(instruction.clbits[0]).index
        else:
            steps.append(Step(name, qubits, _parameter(instruction, target)))
            joined.union(*qubits)
    parts: dict[int, Part] = {}
    for qubit, bit in read.items():
        parts.setdefault(joined[qubit], Part()).read[qubit] = bit
    for step in steps:
        if part := parts.get(joined[step.qubits[0]]):
            part.steps.append(step)
    return list(parts.values())


def _parameter(instruction: Any, target: "Target") -> float | None:
    if instruction.is_parameterized():
        raise ValueError("cannot rehearse a circuit with symbols; give each of them a value")
    if instruction.name == "delay":
        return instruction.params[0] * _SECONDS.get(instruction.operation.unit, target.dt)
    return float(instruction.params[0]) if instruction.params else None
