"""Which encoding is cheapest for this Hamiltonian?"""

import inspect
import os
from typing import Any

from fermiloom.circuits.synthesis import circuit_cost, synthesise
from fermiloom.circuits.system import System
from fermiloom.hardware.devices import is_device, is_simulated, load_device
from fermiloom.hardware.routing_cost import routing_cost
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.studies.candidates import Skipped, each_encoding
from fermiloom.studies.compare.result import Best, Comparison, EncodingCost, RoutedCost
from fermiloom.studies.options import require_whole


@saves_output(Comparison)
def compare(
    model: Any,
    *,
    encodings: Any = None,
    mode_order: Any = "auto",
    taper: bool = False,
    initial: Any = None,
    device: str | None = None,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    command: str | None = None,
    **model_options: Any,
) -> Comparison:
    """Measure each encoding of a Hamiltonian: its qubits, its strings and its circuit.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        encodings: Names, files of Majorana images or `Encoding`s; by default every built-in one.
            A spin model has one row and needs none.
        mode_order: `"auto"`, `"natural"` or a permutation.
        taper: Remove a qubit for each conserved parity.
        initial: A state in the symmetry sector to keep, where only one is kept.
        device: An IBM device, such as `"fake_torino"`, to route each step on. No job is run.
        seed: Seeds the routing.
        output: A file for the result: .json, .csv, a plot, or .html for a report with pictures.
        command: What the report says made it; by default, this call.
        **model_options: As for `load_model`.
    """
    given = dict(locals())
    seed = require_whole("the seed", seed, 0, 2**63 - 1)
    if device is not None and not is_device(device):
        raise ValueError(f"{device!r} is not a device; name one such as fake_torino or ibm_torino")
    model = load_model(model, **model_options)
    backend = None if device is None else load_device(device)
    rows, skipped, systems = [], [], []
    for candidate in each_encoding(model, encodings, mode_order, initial=initial, taper=taper):
        if isinstance(candidate, Skipped):
            skipped.append(candidate)
            continue
        rows.append(_row(candidate, backend, seed))
        if output is not None:
            systems.append(candidate)
    return Comparison(
        model=model.name,
        modes=model.size,
        rows=tuple(rows),
        skipped=tuple(skipped),
        best=Best.among(rows),
        tapered=bool(taper),
        device=device,
        simulated=None if device is None else is_simulated(device),
        systems=tuple(systems),
        call=command or _call(given),
    )


def _row(system: System, device: Any, seed: int) -> EncodingCost:
    paulis = system.hamiltonian
    size = (
        system.encoding.name,
        system.n_qubits,
        len(paulis),
        paulis.max_weight,
        paulis.total_weight,
    )
    if device is None:
        return EncodingCost(*size, *circuit_cost(system))
    if system.n_qubits > device.num_qubits:
        note = f"the device has only {device.num_qubits} qubits"
        return RoutedCost(*size, *circuit_cost(system), note=note)
    step = synthesise(system)
    routed = routing_cost(step, device, seed)
    return RoutedCost(*size, step.two_qubit_gates, step.two_qubit_depth, *routed)


def _call(given: dict[str, Any]) -> str:
    """The call as Python, without the arguments that were left at their defaults."""
    words = [_literal(given["model"])]
    words += [f"{name}={_literal(value)}" for name, value in given["model_options"].items()]
    for name, default in inspect.unwrap(compare).__kwdefaults__.items():
        if (value := _literal(given[name])) != repr(default):
            words.append(f"{name}={value}")
    return f"fermiloom.compare({', '.join(words)})"


def _literal(value: Any) -> str:
    """An object such as an operator is shown by its type alone, since it may be huge."""
    match value.tolist() if hasattr(value, "tolist") else value:
        case os.PathLike() as path:
            return repr(os.fspath(path))
        case list() | tuple() as items:
            return f"[{', '.join(map(_literal, items))}]"
        case None | str() | int() | float() | complex() | dict() | range() as plain:
            return repr(plain)
    return f"<{type(value).__name__}>"
