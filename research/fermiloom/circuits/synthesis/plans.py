"""Whole circuits: layer by layer, or on one greedy walk through each sweep."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any

from fermiloom.circuits.driven import Driven
from fermiloom.circuits.formulas import Stage, schedule, stages_of, sweeps
from fermiloom.circuits.gates import Circuit, Gate, count_cnots, inverse
from fermiloom.circuits.synthesis.cliffords import fused
from fermiloom.circuits.synthesis.frames import conjugated, unmixing
from fermiloom.circuits.synthesis.greedy import Walk, find_walk
from fermiloom.circuits.synthesis.layerwise import layer_gates
from fermiloom.circuits.system import Layer, System
from fermimap.algebra.rows import Rows
from fermimap.memory import require_memory

_MOST_QUBITS_WALKED = 100
_MOST_LAYERS_APART = 100  # With more, as in a molecule, a walk takes under half the gates.
_BYTES_PER_FACTOR = 1000  # Up to a few gates, each a tuple, and then a Cirq operation.


@dataclass(frozen=True)
class Layerwise:
    """Each layer has a circuit of its own, inside one fixed frame of CNOTs."""

    layers: Sequence[Layer]
    frame: list[Gate]
    numbered_gates: dict[Layer, list[Gate]]

    @classmethod
    def of(cls, layers: Sequence[Layer], frame: list[Gate]) -> "Layerwise":
        """Synthesise each layer, and each gauge rotation, with its terms numbered."""
        parts = {stage.layer: None for layer in layers for stage in stages_of(layer, 1)}
        blocks = [block for part in parts for block in part.numbered.blocks]
        framed = iter(conjugated(blocks, frame) if frame else blocks)
        return cls(layers, frame, {p: layer_gates([next(framed) for _ in p.blocks]) for p in parts})

    def stage_gates(self, stages: Sequence[Stage]) -> list[Gate]:
        """The gates of some stages, without the frame."""
        return [
            gate
            if gate.angle is None
            else gate._replace(angle=2 * layer.coefficient(gate.angle / 2) * duration)
            for layer, duration in stages
            for gate in self.numbered_gates[layer.like or layer]
        ]

    def gates(self, time: Any, steps: int, order: int, driven: Driven | None) -> list[Gate]:
        """The whole product formula."""
        stages = driven.stages if driven else schedule(self.layers, time, steps, order)
        return [*self.frame, *self.stage_gates(stages), *inverse(self.frame)]

    def phase(self, steps: int) -> float:
        """The phase by which the gates exceed the formula."""
        return 0.0


@dataclass(frozen=True)
class Walked:
    """One walk serves every sweep.

    A first-order step must find its way back to the frame that it began in. A backward sweep
    retraces the walk, and so needs no way back.
    """

    layers: Sequence[Layer]
    walk: Walk
    symmetric: bool

    @classmethod
    def of(cls, layers: Sequence[Layer], symmetric: bool) -> "Walked":
        """Search for a walk through the strings of one forward sweep."""
        strings = Rows.of(string for string, _ in _rotations(layers, 1.0))
        return cls(layers, find_walk(strings), symmetric)

    def gates(self, time: Any, steps: int, order: int, driven: Driven | None) -> list[Gate]:
        """The whole product formula."""
        if driven:
            parts = [self._sweep(driven.layers_at(t), ahead, d) for ahead, d, t in driven.passes]
        else:
            sweep = cache(partial(self._sweep, self.layers))
            parts = [sweep(s.forward, s.share * time / steps) for s in sweeps(order)] * steps
        return [gate for part in parts for gate in part]

    def _sweep(self, layers: Sequence[Layer], forward: bool, duration: Any) -> list[Gate]:
        angles = [angle for _, angle in _rotations(layers, duration if forward else -duration)]
        gates = self.walk.forward(angles)
        if not self.symmetric:
            return gates + self.walk.back()
        return gates if forward else inverse(gates)

    def phase(self, steps: int) -> float:
        """The phase by which the gates exceed the formula."""
        return 0.0 if self.symmetric else steps * self.walk.closing_phase


def _rotations(layers: Sequence[Layer], duration: Any) -> list[tuple[list[int], Any]]:
    return [
        (string, coefficient * stage.duration)
        for layer in layers
        for stage in stages_of(layer, duration)
        for block in stage.layer.blocks
        for string, coefficient in zip(block.strings.lists(), block.coefficients.tolist())
        if string
    ]


@lru_cache(8)
def _plans(system: System, symmetric: bool) -> list[Layerwise | Walked]:
    walks = system.n_qubits <= _MOST_QUBITS_WALKED and system.hamiltonian.max_weight > 1
    plans: list[Layerwise | Walked] = []
    if not walks or len(system.layers) <= _MOST_LAYERS_APART:
        plans.append(Layerwise.of(system.layers, []))
        if frame := unmixing(system.encoding.parities):
            plans.append(Layerwise.of(system.layers, frame))
    if walks:
        plans.append(Walked.of(system.layers, symmetric))
    return plans


def _cheapest(
    system: System, time: Any, steps: int, order: int, driven: Driven | None = None
) -> tuple[Circuit, Layerwise | Walked]:
    factors = (system.hamiltonian.total_weight + 1) * steps * len(sweeps(order))
    require_memory(_BYTES_PER_FACTOR * factors, "the circuit", "use fewer steps or a lower order")
    drafts = [(plan.gates(time, steps, order, driven), plan) for plan in _plans(system, order > 1)]
    least, candidates = min(count_cnots(gates) for gates, _ in drafts), []
    for draft, plan in drafts:
        if count_cnots(draft) > 2 * least + 100:
            continue  # Fusing is the slow part, and cannot make up for so much.
        gates, phase = fused(draft, system.n_qubits)
        candidates.append((Circuit(system.n_qubits, gates, phase), plan))
    # A layer of depth counts as one gate, so that a small saving does not buy a deep circuit.
    return min(candidates, key=lambda pair: pair[0].two_qubit_gates + pair[0].two_qubit_depth)


def synthesise(
    system: System, time: Any = 1.0, steps: int = 1, order: int = 1, driven: Driven | None = None
) -> Circuit:
    """The cheapest circuit found for a product formula of `exp(-i H time)`, with its phase."""
    circuit, plan = _cheapest(system, time, steps, order, driven)
    phase = circuit.phase - plan.phase(steps)
    angle = system.constant_of(driven.integral) if driven else system.constant * time
    return replace(circuit, phase=phase - angle)


def circuit_cost(system: System, steps: int = 1, order: int = 1) -> tuple[int, int]:
    """The circuit's CNOT count and depth, without the work of finding its phase."""
    circuit, _ = _cheapest(system, 1.0, steps, order)
    return circuit.two_qubit_gates, circuit.two_qubit_depth
