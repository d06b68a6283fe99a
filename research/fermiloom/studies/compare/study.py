"""Which encoding is cheapest for this Hamiltonian?"""

import inspect
import os
from typing import Any

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.low_rank.choosing import factorised_for
from fermiloom.circuits.qdrift import qdrift_of
from fermiloom.hardware.devices import is_simulated
from fermiloom.hardware.native import chosen_chip
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.states.starts import start_of
from fermiloom.studies.candidates import Skipped, each_encoding
from fermiloom.studies.compare.costs import Work, cost_of, low_rank_row
from fermiloom.studies.compare.result import Best, Comparison, RoutedBest, ranked
from fermiloom.studies.options import require_whole
from fermiloom.studies.truncation import truncation_of
from fermimap.errors import NotApplicable


@saves_output(Comparison)
def compare(
    model: Any,
    *,
    encodings: Any = None,
    mode_order: Any = "auto",
    taper: bool = False,
    initial: Any = None,
    steps: int | None = None,
    order: int | None = None,
    low_rank: float | None = None,
    qdrift: int | None = None,
    mixture: float | None = None,
    device: Any = None,
    fractional: bool = False,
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
        initial: A state in the symmetry sector to keep, where only one is kept. With `steps`
            or `order`, the circuits also prepare it and end by measuring.
        steps: Count a whole experiment of this many Trotter steps; by default, one.
        order: The product formula's order: 1, the default, or any even number.
        low_rank: Add the row of a molecule's low-rank steps, with each integral within this.
        qdrift: Make each step of this many blocks, drawn at random by their weight.
        mixture: With `qdrift`, the largest blocks, up to this share of all weight, always run.
        device: Also rank the encodings on this chip, which is as for `circuit`. No job is run.
        fractional: Use the device's RZZ gate wherever it saves two-qubit gates.
        seed: Seeds the routing, and picks the sequence of qdrift.
        output: A file for the result: .json, .csv, a plot, or .html for a report with pictures.
        command: What the report says made it; by default, this call.
        **model_options: As for `load_model`.
    """
    given = dict(locals())
    seed = require_whole("the seed", seed, 0, 2**63 - 1)
    drawn = qdrift_of(qdrift, mixture, seed)
    is_experiment = steps is not None or order is not None or drawn is not None
    formula = Formula(
        1.0, 1 if steps is None else steps, 1 if order is None else order, qdrift=drawn
    )
    chip = chosen_chip(device, fractional)
    model = load_model(model, **model_options)
    start = start_of(model, initial) if is_experiment and initial is not None else None
    work = Work(formula, start, chip, fractional, seed)
    rows, skipped, systems = [], [], []
    factorised = None if low_rank is None else factorised_for(formula, model, low_rank)
    for candidate in each_encoding(model, encodings, mode_order, initial=initial, taper=taper):
        if isinstance(candidate, Skipped):
            skipped.append(candidate)
            continue
        try:
            rows.append(cost_of(candidate, work))
        except NotApplicable as error:  # The encoding cannot hold the start.
            skipped.append(Skipped(candidate.encoding.name, str(error)))
            continue
        if output is not None:
            systems.append(candidate)
    if factorised:
        rows.append(low_rank_row(factorised, work))
    return Comparison(
        model=model.name,
        modes=model.size,
        rows=tuple(rows),
        skipped=tuple(skipped),
        best=(Best if chip is None else RoutedBest).among(rows),
        tapered=bool(taper),
        device=None if chip is None else device if isinstance(device, str) else chip.name,
        simulated=None if chip is None or chip.backend is None else is_simulated(chip.name),
        fractional=True if fractional else None,
        ranking=None if chip is None else ranked(rows),
        steps=formula.steps if is_experiment else None,
        order=formula.order if is_experiment else None,
        initial=None if start is None else start.label,
        systems=tuple(systems),
        low_rank=truncation_of(factorised),
        call=command or _call(given),
        **(drawn.facts if drawn else {}),
    )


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
