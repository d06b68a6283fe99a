"""How many steps and gates does this error take?"""

from dataclasses import asdict
from os import PathLike
from typing import Any

from fermiloom.circuits.bounds.counts import GateCounter
from fermiloom.circuits.bounds.theorem import MOST_STEPS, error_bound
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.fitting import fit
from fermiloom.hardware.native import chosen_chip
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.studies.options import is_finite, require_whole
from fermiloom.studies.resources.result import Cost, Resources

_NEIGHBOURS = (100, 10, 0.1, 0.01)
_LEAST_ERROR = 1e-12
_TRIAL_ANGLE = 0.37  # No rotation that grows with the step is then a Clifford gate by chance.


@saves_output(Resources)
def resources(
    model: Any,
    *,
    time: float = 1.0,
    error: float = 1e-3,
    order: int = 2,
    synthesis_share: float = 0.1,
    encoding: Any = None,
    mode_order: Any = "auto",
    taper: bool = False,
    initial: Any = None,
    device: Any = None,
    seed: int = 0,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Resources:
    """The steps at which a commutator bound meets `error`, and their gates. No state is built.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        time: The final time.
        error: The distance allowed from `exp(-i H time)`, in the spectral norm: for every start.
        order: The product formula's order, 1 or 2.
        synthesis_share: The part of `error` that is kept for turning rotations into T gates.
        encoding: A name, a file of Majorana images or an `Encoding`.
            It changes the gates, and not the bound.
        mode_order: `"auto"`, `"natural"` or a permutation.
        taper: Remove a qubit for each conserved parity.
        initial: A state in the sector to keep. Its preparation is not counted.
        device: Bound and count the circuit that `circuit` builds for this chip.
        seed: Seeds the routing.
        output: A file for the result: .json, .csv, or a plot as .png, .pdf or .svg.
        **model_options: As for `load_model`.
    """
    _check(time, error, order, synthesis_share)
    seed, chip = require_whole("the seed", seed, 0, 2**63 - 1), chosen_chip(device, False)
    model = load_model(model, **model_options)
    system = encode_model(model, encoding, mode_order, initial=initial, taper=taper)
    # A chip's scheme is the same for any number of steps from 2 up.
    scheme = None if chip is None else fit(system, chip, Formula(time, 2, order), seed)
    bound = error_bound(system if scheme is None else scheme.system, order)

    def build(steps: int) -> Circuit:
        formula = Formula(steps * _TRIAL_ANGLE / bound.energy, steps, order)
        if scheme is None:
            return formula.circuit(system)
        return scheme.fitted(formula, None, measured=False).circuit

    counter = GateCounter(build, bound.stride)

    def cost(allowed: float) -> Cost:
        steps = max(bound.steps_for(time, allowed * (1 - synthesis_share)), 2 if scheme else 1)
        reached, gates = bound.at(time, steps), counter.counts(steps)
        t_gates = gates.t_gates(max(allowed - reached, allowed * synthesis_share))
        return Cost(allowed, steps, reached, gates.two_qubit_gates, gates.rotations, t_gates)

    asked = cost(float(error))
    others = [float(f"{error * factor:.12g}") for factor in _NEIGHBOURS]
    least = bound.at(time, MOST_STEPS // 2) / (1 - synthesis_share)
    costs = [asked, *(cost(other) for other in others if least < other < 1)]
    return Resources(
        model=model.name,
        encoding=system.encoding_name,
        qubits=system.n_qubits,
        time=float(time),
        order=int(order),
        synthesis_share=float(synthesis_share),
        plain_bound=bound.plain_at(time, asked.steps),
        estimated=not counter.is_exact(max(row.steps for row in costs)),
        costs=tuple(sorted(costs, key=lambda row: -row.error)),
        device=None if chip is None else chip.name,
        scheme=None if scheme is None else scheme.name,
        **asdict(asked),
    )


def _check(time: Any, error: Any, order: Any, synthesis_share: Any) -> None:
    Formula(time, 1, 1).numeric()
    if order not in (1, 2):
        raise ValueError(
            f"there is no bound for order {order} here; use 1 or 2, "
            "or measure a higher order's error on a small model with trotter"
        )
    Formula(time, 1, order)
    if not (is_finite(error) and _LEAST_ERROR <= error < 2):
        raise ValueError(
            f"the error must be a number from {_LEAST_ERROR:g} to below 2, "
            f"which any circuit meets, not {error}"
        )
    if not (is_finite(synthesis_share) and 0 < synthesis_share < 1):
        raise ValueError(f"the synthesis share must lie between 0 and 1, not {synthesis_share}")
