"""What does noise do to an evolution, in each encoding?"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import call
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import count_cnots
from fermiloom.circuits.preparation import require_held
from fermiloom.circuits.system import System
from fermiloom.executor import open_executor, wants_cluster
from fermiloom.hardware.symmetries import decoder
from fermiloom.models.load import load_model
from fermiloom.progress import track
from fermiloom.results.output import saves_output
from fermiloom.simulation.noise import estimates
from fermiloom.simulation.noise.faults import Rates
from fermiloom.simulation.noise.trajectories import Experiment, experiment, require_room, sample
from fermiloom.simulation.threads import thread_count
from fermiloom.states.starts import start_of
from fermiloom.studies.candidates import Skipped, each_encoding
from fermiloom.studies.noise.result import NoiseErrors, Row
from fermiloom.studies.options import listed, require_seed, require_whole
from fermimap.errors import NotApplicable


@saves_output(NoiseErrors)
def noise(
    model: Any,
    *,
    encodings: Any = None,
    error_rates: str | float | Sequence[float] = (1e-4, 3e-4, 1e-3),
    trajectories: int = 2000,
    one_qubit_error: float = 0.0,
    idle_error: float = 0.0,
    readout_error: float = 0.0,
    noisy_checks: bool = False,
    initial: Any = None,
    holes: str | int | Sequence[int] | None = None,
    time: float = 1.0,
    steps: int = 10,
    order: int = 2,
    commutator: bool = False,
    mode_order: Any = "auto",
    taper: bool = False,
    seed: int = 0,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> NoiseErrors:
    """Run the synthesised circuit, preparation included, under depolarising noise.

    Args:
        model: A model, its name or file, or an OpenFermion operator.
        encodings: Names, files of Majorana images or encodings; by default all that apply.
        error_rates: Each is the total chance of the 15 Pauli errors after a two-qubit gate.
        trajectories: The runs with at least one error to sample for each row.
        one_qubit_error: The total chance of X, Y or Z after each one-qubit gate.
        idle_error: The same, for each layer of two-qubit gates that a qubit waits through.
        readout_error: The chance that each qubit is misread.
        noisy_checks: Post-select by a noisy circuit that measures the stabilizers. By default
            they are measured with no gates, and so with none of their noise.
        initial: Any start that `circuit` can prepare.
        holes: Sites to empty in a product state.
        time: The final time.
        steps: The number of Trotter steps.
        order: The product formula's order: 1, or any even number.
        commutator: Reach order 2 by a commutator before each first-order step, not by Strang.
        mode_order: `"auto"`, `"natural"` or a permutation.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        seed: With a row's encoding and rate, it fixes that row, whatever others are asked for.
        threads: By default, every core. The results do not depend on it.
        workers: Share the rows among this many local processes, of one thread each.
        scheduler: Or among the workers of the Dask scheduler at this address.
        output: A file for the result: .json, .csv, or a plot as .png, .pdf or .svg.
        **model_options: As for `load_model`.
    """
    formula = Formula(time, steps, order, commutator).numeric()
    two_qubit = [_chance("an error rate", rate) for rate in listed(error_rates)]
    if not two_qubit:
        raise ValueError("give at least one error rate, such as 0.001")
    others = (
        _chance("the one-qubit error", one_qubit_error),
        _chance("the idle error", idle_error),
        _chance("the readout error", readout_error),
    )
    count = require_whole("the number of trajectories", trajectories, 2)
    seed, distributed = require_seed(seed), wants_cluster(workers, scheduler)
    threads = thread_count(1 if distributed and threads is None else threads)
    model = load_model(model, **model_options)
    start = start_of(model, initial, holes)

    systems, skipped = list[System](), list[Skipped]()
    for found in each_encoding(model, encodings, mode_order, initial=start, taper=taper):
        if isinstance(found, Skipped):
            skipped.append(found)
            continue
        try:
            require_held(found.encoding, start)
        except NotApplicable as error:
            skipped.append(Skipped(found.encoding.name, str(error)))
        else:
            require_room(found, start, count, threads)
            systems.append(found)
    if not systems:
        reasons = "; ".join(f"{each.encoding}: {each.reason}" for each in skipped)
        raise ValueError(f"no encoding applies to {model.name} ({reasons})")
    tasks: list[Callable[[], Row]] = []
    for system in track(systems, "circuits"):
        run = experiment(system, start, formula)
        checked = with_check_gates(run) if noisy_checks else run
        for rate in two_qubit:
            tasks.append(partial(_row, run, checked, Rates(rate, *others), count, seed, threads))
    if distributed or len(systems) > 1:
        with open_executor(workers, scheduler) as executor:
            rows = executor.map(call, tasks, "rows")
    else:
        # Only the outermost loop reports, and with one encoding that should be its trajectories.
        rows = [task() for task in tasks]
    return NoiseErrors(
        model.name,
        start.label,
        time,
        steps,
        count,
        *others,
        noisy_checks,
        tuple(rows),
        tuple(skipped),
    )


def with_check_gates(run: Experiment) -> Experiment:
    """Append the gates by which a device reads stabilizers and occupations in one shot."""
    reading = decoder(run.parities, run.checks)
    if not reading.gates:
        return run
    gates = [*run.gates, *reading.gates]
    return replace(run, gates=gates, parities=reading.parities, checks=reading.checks)


def _row(
    run: Experiment, checked: Experiment, rates: Rates, count: int, seed: int, threads: int
) -> Row:
    name, gates = run.system.encoding_name, count_cnots(run.gates)
    random = np.random.default_rng([seed, zlib.crc32(ascii((name, rates.two_qubit)).encode())])
    runs = sample(run, rates, count, random, threads=threads)
    tested = runs if checked is run else sample(checked, rates, count, random, threads=threads)
    raw, selected = estimates.raw_error(runs), estimates.postselected_error(tested)
    return Row(
        name,
        rates.two_qubit,
        raw.value,
        raw.standard_error,
        selected.value if selected else None,
        selected.standard_error if selected else None,
        estimates.kept_share(tested),
        estimates.survivors(tested),
        run.system.n_qubits,
        gates,
        count_cnots(checked.gates) - gates,
    )


def _chance(name: str, value: Any) -> float:
    try:
        chance = float(value)
    except (TypeError, ValueError):
        chance = np.nan
    if not 0 <= chance <= 1:
        raise ValueError(f"{name} must be a probability from 0 to 1, not {value}")
    return chance
