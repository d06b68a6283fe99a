"""Which gates run this evolution?"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, ParamSpec

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.drawing import chip_picture
from fermiloom.circuits.chips.fitted import Fitted, Scheme
from fermiloom.circuits.controlled import controlled_evolution
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.fractional import with_rzz
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.low_rank.choosing import system_for
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.qdrift import qdrift_of
from fermiloom.circuits.step_size import warn_if_coarse
from fermiloom.circuits.system import System
from fermiloom.hardware.devices import is_simulated
from fermiloom.hardware.fitting import fit
from fermiloom.hardware.native import chosen_chip, native_success
from fermiloom.hardware.qasm import check_version
from fermiloom.hardware.routing import RoutedScheme
from fermiloom.models.driving import with_drive, with_ramp
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.states.products import FockState
from fermiloom.states.starts import start_of
from fermiloom.states.state import State
from fermiloom.studies.circuit.result import Export, Readout
from fermiloom.studies.labels import qubit_labels
from fermiloom.studies.options import require_whole
from fermiloom.studies.truncation import truncation_of
from fermimap.encoding import Encoding

if TYPE_CHECKING:
    import cirq

_Options = ParamSpec("_Options")


@saves_output(Export)
def export(
    model: Any,
    *,
    encoding: Any = None,
    mode_order: Any = "auto",
    initial: Any = None,
    holes: str | int | Sequence[int] | None = None,
    time: Any = 1.0,
    steps: int = 10,
    order: int = 2,
    commutator: bool = False,
    ramp: str | Mapping[str, Any] | None = None,
    drive: Sequence[tuple[Any, Callable[[float], complex]]] | None = None,
    low_rank: float | None = None,
    qdrift: int | None = None,
    mixture: float | None = None,
    controlled: bool = False,
    no_measure: bool = False,
    output: str | PathLike[str] | None = None,
    qasm_version: int = 2,
    taper: bool = False,
    device: Any = None,
    fractional: bool = False,
    seed: int = 0,
    **model_options: Any,
) -> Export:
    """The product formula for `exp(-i H time)` and its costs, as the command line prints them.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        encoding: A name, a file of Majorana images or an `Encoding`; by default Jordan-Wigner.
        mode_order: `"auto"`, `"natural"` or a permutation. **The default is not `encode`'s**, so
            qubit `k` need not hold mode `k`: give both the same order before you combine a
            circuit with an encoded operator. The circuit's `tags` say where each mode is.
        initial: Any start of `evolve` but `"ground"`; a general vector only on few qubits. The
            circuit then prepares that state first, and at the end measures every qubit under the
            key `"m"`.
        holes: Sites to empty in a product state, which by default is `"neel"`.
        time: The final time; a SymPy expression gives a parameterised circuit.
        steps: The number of Trotter steps.
        order: The product formula's order: 1, or any even number.
        commutator: Reach order 2 by a commutator before each first-order step, not by Strang.
        ramp: Parameters that change linearly over the whole time, as `"u=0:8"` or `{"u": (0, 8)}`.
            A parameter may also be any function of time.
        drive: Pairs of an operator and a function of time, whose products add to the model.
        low_rank: Factorise a molecule's integrals, each to within this, and step by rotations of
            its orbitals.
        qdrift: Make each step of this many blocks, drawn at random by their weight.
        mixture: With `qdrift`, the largest blocks, up to this share of all weight, always run.
        controlled: Evolve only where a further, last qubit is 1. Nothing is then measured.
        no_measure: Leave a circuit with an `initial` state open, with all its gates.
        output: A file to write: a drawing for `.png`, `.pdf` or `.svg`, the gates for `.csv`,
            the costs for `.json`, and otherwise QASM.
        qasm_version: 2 or 3.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        device: Build the circuit for this chip, on its own qubit numbers: an IBM name, a lattice
            such as `"12x10"` as the couplers, a NetworkX graph, a Cirq device or a Qiskit back
            end. The blocks may then run in another order, and only the qubits in use are measured,
            in rising order. With `initial`, gates that cannot change the bits read are left out.
        fractional: Use the device's RZZ gate wherever it saves two-qubit gates.
        seed: Seeds the routing, and picks the sequence of qdrift.
        **model_options: As for `load_model`.
    """
    check_version(qasm_version)
    seed = require_whole("the seed", seed, 0, 2**63 - 1)
    drawn = qdrift_of(qdrift, mixture, seed)
    formula = Formula(time, steps, order, commutator, qdrift=drawn)
    if fractional and formula.is_symbolic:
        raise ValueError("fractional gates have a range of angles, so give a numeric time")
    chip = chosen_chip(device, fractional)
    model = with_drive(load_model(model, **with_ramp(model_options, ramp, time)), drive)
    start = None if initial is None and holes is None else start_of(model.at(0), initial, holes)
    formula, model = formula.following(model)
    measured = start is not None and not (no_measure or controlled)
    system = system_for(
        formula, model, encoding, mode_order, initial=start, taper=taper, low_rank=low_rank
    )
    if not (formula.is_symbolic or drawn):
        warn_if_coarse(system, float(time), steps, order)
    if chip is None:
        built = _all_to_all(system, formula, start, controlled)
    else:
        # A swap network folds its swaps into the angles, which a control would switch off.
        general = RoutedScheme(system, chip, seed, controlled=True)
        scheme = general if controlled else fit(system, chip, formula, seed)
        built = _on_chip(scheme, scheme.fitted(formula, start, measured=measured), chip, fractional)
    unitary = built["unitary"]
    return Export(
        model=model.name,
        encoding=system.encoding_name,
        qubits=system.n_qubits + bool(controlled),
        initial=None if start is None else start.label,
        time=time,
        steps=steps,
        order=order,
        gates=len(unitary.gates),
        two_qubit_gates=unitary.two_qubit_gates,
        two_qubit_depth=unitary.two_qubit_depth,
        global_phase=unitary.phase,
        output=None if output is None else fspath(output),
        qasm_version=qasm_version,
        no_measure=True if start and not measured else None,
        low_rank=truncation_of(system),
        **built,
        **(drawn.facts if drawn else {}),
    )


def _all_to_all(
    system: System, formula: Formula, start: State | None, controlled: bool
) -> dict[str, Any]:
    opening = Circuit(system.n_qubits, []) if start is None else preparation(system, start)
    evolution = controlled_evolution(system, formula) if controlled else formula.circuit(system)
    # A Fock state keeps the phase that `Encoding.prepare` gives it.
    phase = evolution.phase + (0 if isinstance(start, FockState) else opening.phase)
    return {
        "unitary": Circuit(evolution.n_qubits, [*opening.gates, *evolution.gates], phase),
        "control": system.n_qubits if controlled else None,
        "mode_order": system.encoding.mode_order,
        "readout": _readout(system.encoding, range(system.n_qubits)),
    }


def _on_chip(scheme: Scheme, fitted: Fitted, chip: Chip, fractional: bool) -> dict[str, Any]:
    controls = fitted.layout[fitted.encoding.n_qubits :]
    unitary = with_rzz(fitted.circuit) if fractional else fitted.circuit
    return {
        "unitary": unitary,
        "mode_order": scheme.system.encoding.mode_order,
        "readout": _readout(fitted.encoding, fitted.final_layout),
        "control": controls[0] if controls else None,
        "device": chip.name,
        "device_qubits": chip.size,
        "simulated": None if chip.backend is None else is_simulated(chip.name),
        "fractional": bool(fractional),
        "scheme": scheme.name,
        "layout": fitted.layout,
        "final_layout": fitted.final_layout,
        "final_mode_order": fitted.encoding.mode_order,
        "success": native_success(unitary, chip, fitted.final_layout),
        "picture": chip_picture(
            chip, fitted, [*qubit_labels(scheme.system), *["c"] * len(controls)]
        ),
    }


def _with_options_of(
    study: Callable[_Options, Export],
) -> Callable[[Callable[..., cirq.Circuit]], Callable[_Options, cirq.Circuit]]:
    """Give a function the signature and the `Args` of `study`, for `help` and type checkers."""

    def decorate(function: Any) -> Any:
        returned = inspect.signature(function).return_annotation
        function.__signature__ = inspect.signature(study).replace(return_annotation=returned)
        _, heading, arguments = (inspect.getdoc(study) or "").partition("Args:")
        function.__doc__ = f"{inspect.getdoc(function)}\n\n{heading}{arguments}"
        return function

    return decorate


@_with_options_of(export)
def circuit(model: Any, **options: Any) -> cirq.Circuit:
    """The product formula for `exp(-i H time)` as a Cirq circuit, global phase included.

    The circuit's `tags` say which qubits hold each mode.
    """
    return export(model, **options).to_cirq()


def _readout(encoding: Encoding, layout: Sequence[int]) -> tuple[Readout, ...]:
    parities = encoding.readout
    return tuple(
        Readout(mode, tuple(sorted(layout[f >> 2] for f in factors)), int(sign.real < 0))
        for mode, (factors, sign) in enumerate(zip(parities.strings.lists(), parities.coefficients))
    )
