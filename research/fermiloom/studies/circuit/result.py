"""What `circuit` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fermiloom.circuits.chips.drawing import ChipPicture
from fermiloom.circuits.drawing import MEASURE
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.results.result import Result
from fermiloom.results.tables import qdrift_words
from fermiloom.studies.truncation import Truncation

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
    """A circuit and its costs. With an `initial` state it prepares that, and ends by measuring
    unless `no_measure`. If it is controlled, `control` is that qubit at the start.

    JSON keeps the costs and the readout, and not the gates: in a loaded result, `unitary` is None.

    With a `device`, the gates and the readout are on its own qubit numbers, of which there are
    `device_qubits`. The encoding's qubit `k` is `layout[k]` at the start, in `mode_order`, and
    `final_layout[k]` at the end, in `final_mode_order`. `success` is the chance that no gate or
    readout errs, where there is a calibration.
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
    device: str | None = None
    device_qubits: int | None = None
    simulated: bool | None = None
    fractional: bool | None = None
    scheme: str | None = None
    layout: tuple[int, ...] | None = None
    final_layout: tuple[int, ...] | None = None
    final_mode_order: tuple[int, ...] | None = None
    success: float | None = None
    control: int | None = None
    low_rank: Truncation | None = None
    qdrift: int | None = None
    mixture: float | None = None
    no_measure: bool | None = None
    picture: ChipPicture | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )

    @property
    def measured(self) -> list[int]:
        """The qubits that are read at the end, in the order of Cirq's key `"m"`."""
        is_read = self.initial and not self.no_measure
        return sorted(self.final_layout or range(self.qubits)) if is_read else []

    @property
    def wires(self) -> list[int]:
        """The qubits in use. On a device, spare ones that the others pass through are too."""
        return sorted(self.unitary.touched.union(self.final_layout or range(self.qubits)))

    @property
    def unit(self) -> str:
        """What the model is made of."""
        return "mode" if self.encoding else "spin"

    @property
    def title(self) -> str:
        """Two lines that say what the circuit does."""
        subject = [self.model, self.encoding, self.initial and f"from {self.initial}"]
        formula = f"time {self.time}, steps {self.steps}, order {self.order}"
        if self.low_rank:
            formula += f", low rank {self.low_rank.rank}"
        if words := qdrift_words(self.qdrift, self.mixture):
            formula += f", one draw of {words}"
        if self.control is not None:
            formula += f", controlled by q[{self.control}]"
            if self.final_layout and self.final_layout[-1] != self.control:
                formula += f", which ends on q[{self.final_layout[-1]}]"
        if self.device:
            formula += f", on {self.device}{' (simulated)' * bool(self.simulated)}"
        return f"{', '.join(filter(None, subject))}\n{formula}"

    @property
    def legend(self) -> list[str]:
        """For each mode, how to read it from the qubits."""
        return [f"{self.unit} {row.mode} = {row.formula}" for row in self.readout]

    def diagram(self) -> tuple[Circuit, list[str]]:
        """What to draw, and the wires' names. A qubit that alone holds a mode says so."""
        named = self.readout if self.encoding or self.device else ()
        ending = " at the end" * (self.layout != self.final_layout or self._reorders)
        held = {row.formula: f" {self.unit} {row.mode}{ending}" for row in named}
        if self.control is not None and not self.device:
            held[f"q[{self.control}]"] = " control"
        wires = {qubit: wire for wire, qubit in enumerate(self.wires)}
        labels = [f"q{qubit}{held.get(f'q[{qubit}]', '')}" for qubit in wires]
        gates = [*self.unitary.gates, *(Gate(MEASURE, (qubit,)) for qubit in self.measured)]
        gates = [gate._replace(qubits=tuple(wires[q] for q in gate.qubits)) for gate in gates]
        return Circuit(len(wires), gates), labels

    @property
    def _reorders(self) -> bool:
        return self.final_mode_order not in (None, self.mode_order)

    def to_cirq(self) -> cirq.Circuit:
        """The circuit, with the legend as its tags."""
        import cirq

        if self.unitary is None:
            raise ValueError("a circuit loaded from JSON has no gates; build it again with circuit")
        built = self.unitary.to_cirq(self.wires)
        if self.measured:
            built.append(cirq.Moment(cirq.measure(*map(cirq.LineQubit, self.measured), key="m")))
        return built.with_tags(*self.legend)
