"""From whatever a user gives as a device to a Chip."""

import os
from collections.abc import Iterable, Mapping
from functools import cache
from numbers import Integral
from typing import Any

from fermiloom.circuits.chips.chip import Chip, Coupler
from fermiloom.hardware.devices import is_device, is_simulated, load_device
from fermiloom.models.lattice import Lattice
from fermiloom.models.load_lattice import load_lattice

_DEVICES = "an IBM name such as fake_boston, or a coupling graph such as 72, 12x10 or complete:32"
_ENTANGLERS = ("cz", "ecr", "cx")


def load_chip(device: Any) -> Chip:
    """Take an IBM name, a lattice, an edge list, a graph, a Cirq device or a Qiskit back end.

    A graph or an edge list whose nodes are whole numbers from 0 keeps them as its qubits' numbers.
    Otherwise qubits are numbered as a lattice's sites are, and Cirq's in their sorted order.
    """
    if isinstance(device, Chip):
        return device
    if is_device(device) and not os.path.isfile(device):
        name = device.lower()
        return _fake_chip(name) if is_simulated(name) else _from_backend(load_device(name))
    if hasattr(device, "target") and hasattr(device, "num_qubits"):
        return _from_backend(device)
    if hasattr(device, "validate_circuit"):
        return _from_cirq(device)
    if hasattr(device, "is_directed"):
        return _from_lattice(load_lattice(_plain_graph(device, device.edges(), device.name)))
    if isinstance(device, bool) or not isinstance(device, str | Integral | os.PathLike | Lattice):
        raise ValueError(
            f"cannot use a {type(device).__name__} as a device; give {_DEVICES}, an edge-list "
            "file, a NetworkX graph, a Cirq device or a Qiskit back end"
        )
    try:
        return _from_lattice(load_lattice(device))
    except ValueError as error:
        raise ValueError(f"a device is {_DEVICES}, but {error}") from None


def require_qubits(chip: Chip, n: int) -> None:
    """Refuse a register that is larger than the chip's largest connected piece."""
    working = len(chip.pieces[0])
    if n > working:
        among = "" if working == chip.size else f" connected to each other, of {chip.size}"
        raise ValueError(
            f"the circuit needs {n} qubits, but {chip.name} has {working} working "
            f"qubit{'s' * (working != 1)}{among}; choose a larger device or a smaller system"
        )


@cache
def _fake_chip(name: str) -> Chip:
    return _from_backend(load_device(name))


def _from_backend(backend: Any) -> Chip:
    target, size = backend.target, backend.num_qubits
    readouts = _errors(target, "measure")
    turns = _errors(target, "sx")
    working = {
        qubit: readouts.get((qubit,), 0.0)
        for qubit in range(size)
        if max(readouts.get((qubit,), 0.0), turns.get((qubit,), 0.0)) < 1
    }
    graph = target.build_coupling_map()
    if graph is None:
        every = {(a, b): 0.0 for a in range(size) for b in range(a + 1, size)}
        return _chip(backend.name, size, every, working, backend=backend)

    names = [name for name in _ENTANGLERS if name in target] or list(target)
    known = [(on, e) for name in names for on, e in _errors(target, name).items() if len(on) == 2]
    calibrated = any(0 < error < 1 for _, error in known)
    errors = dict.fromkeys(map(_coupler, graph.get_edges()), 1.0)
    for on, error in known:
        if not (calibrated and _is_unmeasured(target, names, on)):
            errors[_coupler(on)] = min(error, errors[_coupler(on)])
    return _chip(backend.name, size, errors, working, backend=backend)


def _errors(target: Any, gate: str) -> dict[tuple[int, ...], float]:
    listed = target[gate] if gate in target.operation_names else {}
    return {on: getattr(known, "error", None) or 0.0 for on, known in listed.items() if on}


def _is_unmeasured(target: Any, gates: list[str], on: tuple[int, ...]) -> bool:
    return all(getattr(target[gate].get(on), "error", None) is None for gate in gates)


def _from_cirq(device: Any) -> Chip:
    name, metadata = type(device).__name__, device.metadata
    if metadata is None:
        raise ValueError(
            f"the Cirq device {name} does not list its qubits and couplers; "
            "give one with metadata, or a NetworkX graph"
        )
    qubits = sorted(metadata.qubit_set)
    on_line = all(type(qubit).__name__ == "LineQubit" and qubit.x >= 0 for qubit in qubits)
    numbers = {qubit: qubit.x if on_line else k for k, qubit in enumerate(qubits)}
    couplers = {_coupler((numbers[a], numbers[b])): 0.0 for a, b in metadata.nx_graph.edges()}
    on_grid = all(hasattr(qubit, "row") for qubit in qubits)
    positions = tuple((float(q.col), -float(q.row)) for q in qubits) if on_grid else None
    working = dict.fromkeys(numbers.values(), 0.0)
    return _chip(name, max(working, default=-1) + 1, couplers, working, positions=positions)


def _plain_graph(nodes: Iterable[Any], edges: Iterable[Any], name: str) -> Any:
    """Without directions, repeats or attributes, which a coupling graph may have."""
    import networkx as nx

    graph = nx.Graph(name=name)
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return graph


def _from_lattice(lattice: Lattice) -> Chip:
    numbers, positions = list(range(lattice.n_sites)), lattice.positions
    names = [str(name) for name in lattice.site_names or ()]
    if names and all(name.isascii() and name.isdigit() and len(name) < 6 for name in names):
        own = list(map(int, names))
        if own != numbers and len(set(own)) == len(own):
            numbers, positions = own, None
    couplers = {_coupler((numbers[a], numbers[b])): 0.0 for a, b in lattice.edges}
    working = dict.fromkeys(numbers, 0.0)
    return _chip(lattice.name, max(numbers) + 1, couplers, working, positions=positions)


def _coupler(qubits: Iterable[int]) -> Coupler:
    a, b = sorted(map(int, qubits))
    return a, b


def _chip(
    name: str, size: int, errors: Mapping[Coupler, float], working: Mapping[int, float], **rest: Any
) -> Chip:
    couplers = {
        (a, b): error
        for (a, b), error in sorted(errors.items())
        if error < 1 and a in working and b in working
    }
    dead = tuple(sorted(errors.keys() - couplers.keys()))
    return Chip(
        name=name, size=size, couplers=couplers, readout_errors=working, dead_couplers=dead, **rest
    )
