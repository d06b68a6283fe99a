"""How does each product formula's error fall with its steps, and with its gates?"""

from collections.abc import Sequence
from itertools import product
from os import PathLike
from typing import Any

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.models.load import load_model
from fermiloom.progress import track
from fermiloom.results.output import saves_output
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import simulator
from fermiloom.simulation.threads import thread_count
from fermiloom.states.state import State
from fermiloom.studies.options import listed
from fermiloom.studies.starts import initial_state
from fermiloom.studies.trotter.result import FormulaError, TrotterErrors
from fermimap.naming import lookup


@saves_output(TrotterErrors)
def trotter(
    model: Any,
    *,
    formulas: str | Sequence[int | str] = "1,commutator,2,4,6",
    steps: str | Sequence[int] = "1,2,4,8,16,32",
    time: float = 1.0,
    initial: Any = None,
    holes: str | int | Sequence[int] | None = None,
    encoding: Any = None,
    mode_order: Any = "auto",
    taper: bool = False,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> TrotterErrors:
    """Measure `|psi - psi_exact|` in double precision, and count the synthesised circuit's CNOTs.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        formulas: Orders, and `"commutator"` for the corrected Lie-Trotter step.
        steps: The numbers of steps to try.
        time: The final time.
        initial: Any start that `initial_state` takes.
        holes: Sites to empty in a product state.
        encoding: A name, a file of Majorana images or an `Encoding`.
            It changes the gates, and not the errors.
        mode_order: `"auto"`, `"natural"` or a permutation.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        output: A file for the result: .json, .csv, or a plot as .png, .pdf or .svg.
        **model_options: As for `load_model`.
    """
    names = [str(name) for name in listed(formulas)]
    counts = [int(n) if str(n).isdecimal() else n for n in listed(steps)]
    if not names or not counts:
        raise ValueError("give at least one formula and one number of steps")
    tried = [
        (name, Formula(time, count, _order(name), name == "commutator").numeric())
        for name, count in product(names, counts)
    ]
    model = load_model(model, **model_options)
    start = initial_state(model, initial, holes=holes)
    system = encode_model(model, encoding, mode_order, initial=start, taper=taper)

    def final(formula: Formula, backend: str) -> State:
        *_, last = simulator(backend).evolved(Quench(system, start, formula, thread_count(None)))
        return last

    exact, rows = final(Formula(time, 1), "exact"), []
    for name, formula in track(tried, "formulas and steps"):
        error = final(formula, "subspace").distance(exact)
        rows.append(FormulaError(name, formula.steps, formula.cost(system)[0], error))
    return TrotterErrors(model.name, system.encoding_name, start.label, time, tuple(rows))


def _order(formula: str) -> int:
    if formula.isdecimal():
        return int(formula)
    lookup("formula", formula, ["1", "2", "4", "6", "commutator"])
    return 2
