"""Which encoding is cheapest for this Hamiltonian?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import fermimap
from fermiloom.circuits.synthesis import synthesise
from fermiloom.circuits.system import System, encode_model
from fermiloom.models.load import load_model
from fermiloom.progress import track
from fermiloom.studies.options import listed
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
class Comparison:
    """A row for each encoding of a model with `modes` modes."""

    model: str
    modes: int
    rows: tuple[Row, ...]


def compare(
    model: Any,
    *,
    encodings: str | Sequence[str] | None = None,
    mode_order: Any = "auto",
    **model_options: Any,
) -> Comparison:
    """Measure each encoding of a Hamiltonian: its qubits, its strings and its circuit.

    Args:
        model: A model, its name or file, or an OpenFermion operator.
        encodings: Names of encodings; by default all. A spin model has one row and needs none.
        mode_order: `"auto"`, `"natural"` or a permutation.
        **model_options: As for `load_model`.
    """
    names = None if encodings is None else [full_name(name) for name in listed(encodings)]
    if names == []:
        raise ValueError(f"no encoding is named; choose from {', '.join(fermimap.names())}")
    model = load_model(model, **model_options)
    chosen: Sequence[str | None] = names or (fermimap.names() if model.fermionic else [None])
    systems = (encode_model(model, name, mode_order) for name in track(chosen, "encodings"))
    return Comparison(model.name, model.size, tuple(map(_row, systems)))


def _row(system: System) -> Row:
    hamiltonian, step = system.hamiltonian, synthesise(system)
    return Row(
        system.encoding.name,
        system.n_qubits,
        len(hamiltonian),
        hamiltonian.max_weight,
        hamiltonian.total_weight,
        step.two_qubit_gates,
        step.two_qubit_depth,
    )
