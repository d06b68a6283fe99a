"""How does each product formula's error fall with its steps, and with its gates?"""

from collections.abc import Sequence
from itertools import islice, product
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.commutator import with_commutator
from fermiloom.circuits.formulas import check_formula
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.synthesis import circuit_cost
from fermiloom.circuits.system import System
from fermiloom.models.load import load_model
from fermiloom.progress import track
from fermiloom.results.output import saves_output
from fermiloom.simulation.engines import evolving_states
from fermiloom.simulation.states import thread_count
from fermiloom.states.bits import initial_bits
from fermiloom.studies.options import listed
from fermiloom.studies.trotter.result import FormulaError, TrotterErrors
from fermimap.naming import lookup


@saves_output(TrotterErrors)
def trotter(
    model: Any,
    *,
    formulas: str | Sequence[int | str] = "1,commutator,2,4,6",
    steps: str | Sequence[int] = "1,2,4,8,16,32",
    time: float = 1.0,
    initial: str | Sequence[int] | None = None,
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
        initial: A bit string with mode 0 on the left, `"neel"` or `"hf"`.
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
    for name, count in product(names, counts):
        check_formula(time, count, _order(name))
    model = load_model(model, **model_options)
    bits = initial_bits(model, initial)
    occupied = np.flatnonzero(bits).tolist()
    system = encode_model(model, encoding, mode_order, initial=bits, taper=taper)

    def final(run: System, count: int, order: int, engine: str) -> dict[bytes, complex]:
        states = evolving_states(
            run, occupied, time / count, order=order, engine=engine, threads=thread_count(None)
        )
        state = next(islice(states, count, None))
        basis = np.packbits(state.bits(np.arange(len(state.amplitudes))), axis=1)
        return dict(zip(map(bytes, basis), state.amplitudes.tolist()))

    # The exact engine keeps the phase of the constant, and the formula's layers leave it out.
    exact, phase, rows = final(system, 1, 1, "exact"), np.exp(-1j * system.constant * time), []
    for name, count in track(list(product(names, counts)), "formulas and steps"):
        run, order = system, _order(name)
        if name == "commutator":
            run, order = with_commutator(system, time, count, order)
        state = final(run, count, order, "subspace")
        error = np.linalg.norm([phase * state.get(b, 0) - exact.get(b, 0) for b in state | exact])
        rows.append(FormulaError(name, count, circuit_cost(run, count, order)[0], float(error)))
    return TrotterErrors(
        model.name, system.encoding_name, "".join(map(str, bits)), time, tuple(rows)
    )


def _order(formula: str) -> int:
    if formula.isdecimal():
        return int(formula)
    lookup("formula", formula, ["1", "2", "4", "6", "commutator"])
    return 2
