"""What does noise do to an evolution, in each encoding?"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import call
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.executor import open_executor, wants_cluster
from fermiloom.hardware.calibration import calibration_of
from fermiloom.hardware.chips import load_chip
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.simulation.noise.faults import Rates
from fermiloom.simulation.threads import thread_count
from fermiloom.states.starts import start_of
from fermiloom.studies.candidates import each_encoding
from fermiloom.studies.noise.calibrated import Calibrated
from fermiloom.studies.noise.engines import built_for_each
from fermiloom.studies.noise.experiments import Plan
from fermiloom.studies.noise.interaction import with_faint_interaction
from fermiloom.studies.noise.result import NoiseErrors, Row
from fermiloom.studies.noise.rows import row_of
from fermiloom.studies.options import listed, require_seed, require_whole
from fermimap.memory import require_memory

_USUAL_RATES = (1e-4, 3e-4, 1e-3)


@saves_output(NoiseErrors)
def noise(
    model: Any,
    *,
    encodings: Any = None,
    error_rates: str | float | Sequence[float] = _USUAL_RATES,
    trajectories: int = 2000,
    one_qubit_error: float = 0.0,
    idle_error: float = 0.0,
    readout_error: float = 0.0,
    noisy_checks: bool = False,
    device: Any = None,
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
    """Run the synthesised circuit, preparation included, under Pauli noise.

    Free fermions run at any size. `hubbard` at `u=0` and `spinless` at `v=0` keep the gates of
    their interaction, at angle zero.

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
        device: A chip, as for `circuit`, to fit the circuits to. One with a calibration brings its
            own errors, unless `error_rates` are given.
        initial: Any start that `circuit` can prepare.
        holes: Sites to empty in a product state.
        time: The final time.
        steps: The number of Trotter steps.
        order: The product formula's order: 1, or any even number.
        commutator: Reach order 2 by a commutator before each first-order step, not by Strang.
        mode_order: `"auto"`, `"natural"` or a permutation.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        seed: Fixes the routing and, with a row's encoding and rate, that row whatever the others.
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
    require_memory(64 * count * (model.size + 1), f"keeping {count:,} trajectories", "use fewer")
    chip = None if device is None else load_chip(device)
    noises: list[Rates | Calibrated] = [Rates(rate, *others) for rate in two_qubit]
    calibrated = False
    if chip and chip.is_calibrated and chip.backend and listed(error_rates) == list(_USUAL_RATES):
        if any(others):
            raise ValueError(
                f"{chip.name} has its own one-qubit, idle and readout errors; leave those out, "
                "or give error rates too, to replace its calibration"
            )
        noises, calibrated = [Calibrated(calibration_of(chip.backend))], True

    faint = with_faint_interaction(model)
    plan = Plan(start, formula, chip, seed, faint is not None, noisy_checks)
    candidates = each_encoding(faint or model, encodings, mode_order, initial=start, taper=taper)
    circuits, skipped = built_for_each(model, candidates, plan, threads)
    tasks: list[Callable[[], Row]] = [
        partial(row_of, built, each, count, seed, threads) for built in circuits for each in noises
    ]
    if distributed or len(circuits) > 1:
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
        engine=circuits[0].plain.engine.name,
        interaction_at_zero=plan.faint,
        device=None if chip is None else device if isinstance(device, str) else chip.name,
        calibrated=calibrated,
    )


def _chance(name: str, value: Any) -> float:
    try:
        chance = float(value)
    except (TypeError, ValueError):
        chance = np.nan
    if not 0 <= chance <= 1:
        raise ValueError(f"{name} must be a probability from 0 to 1, not {value}")
    return chance
