"""Which encoding is cheapest for this Hamiltonian?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import fermimap
from fermiloom.circuits.synthesis import synthesise
from fermiloom.circuits.system import System, encode_model
from fermiloom.hardware.devices import is_device, is_simulated, load_device
from fermiloom.hardware.routing_cost import routing_cost
from fermiloom.models.load import load_model
from fermiloom.progress import track
from fermiloom.studies.options import listed, require_whole
from fermimap.registry import full_name


@dataclass(frozen=True)
class Row:
    """One encoding's cost. Gates and depth are CNOTs in one first-order step, all to all."""

    encoding: str
    qubits: int
    terms: int
    max_weight: int
    total_weight: int
    two_qubit_gates: int
    two_qubit_depth: int


@dataclass(frozen=True)
class RoutedRow(Row):
    """Also the same step on a device: its own two-qubit gates, and the chance of no error.

    Those are None for an encoding that does not fit, and `note` says why.
    """

    routed_two_qubit_gates: int | None = None
    routed_two_qubit_depth: int | None = None
    success: float | None = None
    note: str | None = None


@dataclass(frozen=True)
class Comparison:
    """A row for each encoding of a model with `modes` modes. A `simulated` device is a fake one."""

    model: str
    modes: int
    rows: tuple[Row, ...]
    device: str | None = None
    simulated: bool | None = None


def compare(
    model: Any,
    *,
    encodings: str | Sequence[str] | None = None,
    mode_order: Any = "auto",
    device: str | None = None,
    seed: int = 0,
    **model_options: Any,
) -> Comparison:
    """Measure each encoding of a Hamiltonian: its qubits, its strings and its circuit.

    Args:
        model: A model, its name or file, or an OpenFermion operator.
        encodings: Names of encodings; by default all. A spin model has one row and needs none.
        mode_order: `"auto"`, `"natural"` or a permutation.
        device: An IBM device, such as `"fake_torino"`, to route each step on. No job is run.
        seed: Seeds the routing.
        **model_options: As for `load_model`.
    """
    names = None if encodings is None else [full_name(name) for name in listed(encodings)]
    if names == []:
        raise ValueError(f"no encoding is named; choose from {', '.join(fermimap.names())}")
    seed = require_whole("the seed", seed, 0, 2**63 - 1)
    if device is not None and not is_device(device):
        raise ValueError(f"{device!r} is not a device; name one such as fake_torino or ibm_torino")
    model = load_model(model, **model_options)
    backend = None if device is None else load_device(device)
    chosen: Sequence[str | None] = names or (fermimap.names() if model.fermionic else [None])
    # Building the operator imports OpenFermion, which must not count as slow progress.
    _ = model.operator
    rows = tuple(
        _row(encode_model(model, name, mode_order), backend, seed)
        for name in track(chosen, "encodings")
    )
    simulated = None if device is None else is_simulated(device)
    return Comparison(model.name, model.size, rows, device, simulated)


def _row(system: System, device: Any, seed: int) -> Row:
    hamiltonian, step = system.hamiltonian, synthesise(system)
    row = Row(
        system.encoding.name,
        system.n_qubits,
        len(hamiltonian),
        hamiltonian.max_weight,
        hamiltonian.total_weight,
        step.two_qubit_gates,
        step.two_qubit_depth,
    )
    if device is None:
        return row
    if row.qubits > device.num_qubits:
        return RoutedRow(**vars(row), note=f"the device has only {device.num_qubits} qubits")
    gates, depth, success = routing_cost(step, device, seed)
    return RoutedRow(
        **vars(row), routed_two_qubit_gates=gates, routed_two_qubit_depth=depth, success=success
    )
