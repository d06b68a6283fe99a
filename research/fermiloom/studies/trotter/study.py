"""How does each product formula's error fall with its steps, and with its gates?"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.low_rank.system import low_rank_system
from fermiloom.circuits.qdrift import qdrift_of
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.load import load_model
from fermiloom.progress import track
from fermiloom.results.output import saves_output
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import simulator
from fermiloom.simulation.threads import thread_count
from fermiloom.states.state import State
from fermiloom.studies.options import draws_of, listed, require_seed
from fermiloom.studies.starts import initial_state
from fermiloom.studies.trotter.result import FormulaError, TrotterErrors
from fermiloom.studies.truncation import truncation_of
from fermimap.naming import lookup

_USUAL_MIXTURE = 0.9


@saves_output(TrotterErrors)
def trotter(
    model: Any,
    *,
    formulas: str | Sequence[int | str] = "1,commutator,2,4,6",
    steps: str | Sequence[int] = "1,2,4,8,16,32",
    low_rank: float | None = None,
    qdrift: int | None = None,
    mixture: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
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
        low_rank: Also try a molecule's low-rank steps of these orders, each integral within this.
        qdrift: Also try qDRIFT with this many samples a step, alone and in a mixture.
        mixture: The share of all weight in the blocks that the mixture always runs; by default 0.9.
        draws: With `qdrift`, the random sequences to average over; by default 16.
        seed: Seeds those; by default 0.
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
    draws = draws_of(draws, qdrift is not None)
    if drawn := qdrift_of(
        qdrift, _USUAL_MIXTURE if qdrift and mixture is None else mixture, require_seed(seed or 0)
    ):
        kinds = {"qdrift": replace(drawn, mixture=0)} | (
            {"mixture": drawn} if drawn.mixture else {}
        )
        tried += [
            (name, Formula(time, n, qdrift=own))
            for (name, own), n in product(kinds.items(), counts)
        ]
    model = load_model(model, **model_options)
    start = initial_state(model, initial, holes=holes)
    system = encode_model(model, encoding, mode_order, initial=start, taper=taper)
    runs = [(name, formula, system) for name, formula in tried]
    if factorised := None if low_rank is None else low_rank_system(model, low_rank):
        orders = [name for name in names if name.isdecimal()] or ["2"]
        runs += [
            (f"low-rank {order}", Formula(time, n, int(order)), factorised)
            for order, n in product(orders, counts)
        ]

    def final(own: System, formula: Formula, backend: str) -> State:
        *_, last = simulator(backend).evolved(Quench(own, start, formula, thread_count(None)))
        return last

    exact, rows = final(system, Formula(time, 1), "exact"), []
    for name, formula, own in track(runs, "formulas and steps"):
        ends = [final(own, each, "subspace") for each in formula.draws(draws)]
        errors = _mean_distance(ends, exact) if len(ends) > 1 else (ends[0].distance(exact), None)
        rows.append(FormulaError(name, formula.steps, formula.cost(own)[0], *errors))
    facts: dict[str, Any] = drawn.facts | {"draws": draws} if drawn else {}
    facts |= {"low_rank": truncation_of(factorised)}
    return TrotterErrors(model.name, system.encoding_name, start.label, time, tuple(rows), **facts)


def _mean_distance(states: list[State], exact: State) -> tuple[float, float]:
    """`|mean of the states - exact|`, and its standard error by the jackknife.

    No observable sees a draw's global phase, so each is first given that of the exact state.
    """
    own, count = np.array([exact.overlap(state) for state in states]), len(states)
    phases = np.exp(-1j * np.angle(own))
    overlaps = np.array([[a.overlap(b) for b in states] for a in states])
    products = (phases.conj()[:, None] * overlaps * phases).real - abs(own)[:, None] - abs(own) + 1
    rests = products.sum() - 2 * products.sum(axis=1) + products.diagonal()
    without = np.sqrt(rests.clip(0)) / (count - 1)
    return float(np.sqrt(max(products.mean(), 0))), float(without.std() * np.sqrt(count - 1))


def _order(formula: str) -> int:
    if formula.isdecimal():
        return int(formula)
    lookup("formula", formula, ["1", "2", "4", "6", "commutator"])
    return 2
