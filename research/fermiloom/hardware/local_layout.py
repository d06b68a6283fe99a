"""Encodings that spend extra qubits on short strings, laid onto a chip by their own geometry."""

from dataclasses import dataclass, field
from functools import cached_property

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.fitted import Fitted, Scheme
from fermiloom.circuits.chips.local.disentangling import stabilizer_state
from fermiloom.circuits.chips.local.sweep import ChipSweep, plan_sweep
from fermiloom.circuits.commutator import corrected
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.formulas import schedule, sweeps
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.preparation.encoder import placed
from fermiloom.circuits.synthesis.cliffords import fused
from fermiloom.circuits.system import Layer, System
from fermiloom.hardware.routing import Routed, routed
from fermiloom.states.products import FockState
from fermiloom.states.state import State
from fermimap.memory import require_memory

_WIDEST = 8
_MOST_LAYERS = 24
_BYTES_PER_MOVE = 2000


@dataclass(frozen=True, eq=False)
class LocalScheme:
    """The system's own layers, each block along a tree of couplers, with a few swaps between."""

    system: System
    chip: Chip
    seed: int = 0
    _sweeps: dict[tuple[tuple[Layer, ...], bool], ChipSweep] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def name(self) -> str:
        """A few words for a report."""
        return "local layout"

    def fitted(
        self, formula: Formula, start: State | None, *, steps: int | None = None, measured: bool
    ) -> Fitted:
        """Prepare `start`, if given, and run the formula or its first `steps`."""
        system, order, qubits = self.system, formula.order, self.chip.pieces[0]
        if formula.commutator:
            system, order = corrected(system, float(formula.time) / formula.steps), 1
        steps = formula.steps if steps is None else steps
        sweep, time = self._sweep(system.layers, order > 1), formula.duration * steps
        moves = sum(len(own) for _, own in sweep.moves.values()) * steps * len(sweeps(order))
        require_memory(_BYTES_PER_MOVE * moves, "the circuit", "use fewer steps or a lower order")
        if driven := formula.driven(self.system, range(steps)):
            gates, end = sweep.gates(driven.stages)
        else:
            gates, end = sweep.gates(schedule(system.layers, time, steps, order) if steps else [])
        gates, phase = fused(placed(gates, qubits), self.chip.size)
        opening = self._opening(start, sweep.layouts[0])
        phase += opening.circuit.phase - formula.constant_angle(self.system, range(steps))
        circuit = Circuit(self.chip.size, [*opening.circuit.gates, *gates], phase)
        return Fitted(circuit, opening.layout, system.encoding, tuple(qubits[k] for k in end))

    @cached_property
    def _graph(self) -> list[list[int]]:
        """The neighbours of each qubit of the chip's largest piece, numbered from 0."""
        index = {qubit: k for k, qubit in enumerate(self.chip.pieces[0])}
        return [[index[other] for other in self.chip.neighbours[qubit]] for qubit in index]

    def _sweep(self, layers: tuple[Layer, ...], symmetric: bool) -> ChipSweep:
        if (layers, symmetric) not in self._sweeps:
            found = plan_sweep(layers, self.system.n_qubits, self._graph, symmetric, self.seed)
            self._sweeps[layers, symmetric] = found
        return self._sweeps[layers, symmetric]

    def _opening(self, start: State | None, nodes: list[int]) -> Routed:
        qubits = self.chip.pieces[0]
        layout = tuple(qubits[k] for k in nodes)
        if start is None:
            return Routed(Circuit(self.chip.size, []), layout, layout)
        circuit = preparation(self.system, start)
        if not isinstance(start, FockState):
            return routed(circuit, self.chip, self.seed, final_layout=layout, effort=1)
        wanted = Circuit(len(qubits), placed(circuit.gates, nodes), circuit.phase)
        made = stabilizer_state(wanted, self._graph, self.seed)
        return Routed(
            Circuit(self.chip.size, placed(made.gates, qubits), made.phase), layout, layout
        )


def local_scheme(system: System, chip: Chip, seed: int = 0) -> Scheme | None:
    """The scheme, if the encoding has more qubits than modes, has short strings, and fits."""
    if not system.model.size < system.n_qubits <= len(chip.pieces[0]):
        return None
    if not 1 < system.hamiltonian.max_weight <= _WIDEST or len(system.layers) > _MOST_LAYERS:
        return None
    return LocalScheme(system, chip, seed)
