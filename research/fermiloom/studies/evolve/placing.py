"""The circuits of an evolution as they run on a device's chip, all by one scheme."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fermiloom.circuits.chips.fitted import Fitted, Scheme
from fermiloom.circuits.fractional import with_rzz
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.system import System
from fermiloom.hardware.backend import Backend, Placed
from fermiloom.hardware.fitting import fit
from fermiloom.hardware.routing import routed
from fermiloom.hardware.symmetries import decoder
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Quench
from fermiloom.studies.evolve.mitigation import exact_vector
from fermimap.algebra.paulis import PauliSum


@dataclass(frozen=True, eq=False)
class Placer:
    """Builds nothing, and so loads no device, until a circuit is asked for."""

    quench: Quench
    backend: Backend
    _whole: dict[int, Fitted] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def scheme(self) -> Scheme:
        """The cheapest on the day's chip."""
        return fit(self.quench.system, self.backend.chip, self.quench.formula, self.backend.seed)

    def sampled(self, steps: int, with_checks: bool) -> Placed:
        """The circuit whose bits give the occupations after these steps, and the stabilizers."""
        fitted = self._evolved(steps) if with_checks else self._fitted(steps, measured=True)
        checks = fitted.encoding.checks
        reader = decoder(fitted.encoding.parities, checks if with_checks else checks.take([]))
        return self._placed(fitted, reader.gates, reader.notes)

    def turned(self, change: Sequence[Gate]) -> Placed:
        """The whole evolution and a change of basis, with the state that it should reach."""
        return self._placed(self._evolved(self.quench.formula.steps), change, self._target)

    def unmeasured(self, steps: int, meter: Meter) -> Placed:
        """The circuit for the Estimator, with the observables in the encoding that it ends in."""
        fitted = self._evolved(steps)
        operators = estimated(System(self.quench.system.model, fitted.encoding), meter)
        return self._placed(fitted, [], {}, list(operators.values()))

    @cached_property
    def _target(self) -> dict[str, Any]:
        last = self._evolved(self.quench.formula.steps)
        state = exact_vector(self.quench, System(self.quench.system.model, last.encoding))
        return {"state": [[z.real, z.imag] for z in state.tolist()]}

    def _fitted(self, steps: int, *, measured: bool) -> Fitted:
        quench = self.quench
        return self.scheme.fitted(quench.formula, quench.start, steps=steps, measured=measured)

    def _evolved(self, steps: int) -> Fitted:
        if steps not in self._whole:
            self._whole[steps] = self._fitted(steps, measured=False)
        return self._whole[steps]

    def _placed(
        self,
        fitted: Fitted,
        ending: Sequence[Gate],
        notes: dict[str, Any],
        observables: Sequence[PauliSum] = (),
    ) -> Placed:
        """With the `ending`, which is on the qubits of the final encoding."""
        chip, qubits = self.backend.chip, fitted.final_layout
        tail = Circuit(len(qubits), ending)
        if tail.two_qubit_gates:
            tail, _, qubits = routed(tail, chip, self.backend.seed, layout=qubits)
        else:
            tail = Circuit(chip.size, [g._replace(qubits=(qubits[g.qubits[0]],)) for g in ending])
        circuit = Circuit(chip.size, [*fitted.circuit.gates, *tail.gates])
        circuit = with_rzz(circuit) if self.backend.fractional else circuit
        costs = {"gates": circuit.two_qubit_gates, "depth": circuit.two_qubit_depth}
        return Placed(circuit, qubits, {"scheme": self.scheme.name, **costs, **notes}, observables)


def estimated(system: System, meter: Meter) -> dict[str, PauliSum]:
    """The observables that the shots of the populations do not give, on qubits."""
    operators = {}
    for name, each in meter.observables.items():
        if each.operator is not None:
            operators[name] = system.observable(each.operator, name)
        elif not each.is_sampled:
            raise ValueError(
                f"a device cannot measure {name} here; leave it out, or use a simulator"
            )
    return operators
