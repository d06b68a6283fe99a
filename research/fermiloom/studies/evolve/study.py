"""How does a state evolve under `exp(-i H t)`?"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.low_rank.choosing import system_for
from fermiloom.circuits.qdrift import qdrift_of
from fermiloom.circuits.step_size import warn_if_coarse
from fermiloom.hardware.fitting import fit, reordered
from fermiloom.hardware.provenance import as_first_built
from fermiloom.models.driving import with_drive, with_ramp
from fermiloom.models.load import load_model
from fermiloom.observables.measuring import Meter
from fermiloom.observables.registry import observables_of
from fermiloom.results.output import saves_output
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import choose, default_mode_order
from fermiloom.simulation.simulator import Shots
from fermiloom.simulation.threads import thread_count
from fermiloom.states.starts import start_of
from fermiloom.studies.evolve.device.options import DeviceOptions, chip_or_device
from fermiloom.studies.evolve.device.running import on_device
from fermiloom.studies.evolve.draws import over_draws
from fermiloom.studies.evolve.energy import with_changing_energy
from fermiloom.studies.evolve.limits import checked_limits, require_record
from fermiloom.studies.evolve.result import Evolution
from fermiloom.studies.evolve.simulator import on_simulator
from fermiloom.studies.evolve.tolerance import judge_of, steps_for
from fermiloom.studies.labels import mode_labels
from fermiloom.studies.options import draws_of, listed, require_seed, require_whole
from fermiloom.studies.starts import simulated_start, start_facts
from fermiloom.studies.truncation import truncation_of


@saves_output(Evolution)
def evolve(
    model: Any,
    *,
    encoding: Any = None,
    mode_order: Any = None,
    initial: Any = None,
    holes: str | int | Sequence[int] | None = None,
    time: float = 1.0,
    steps: int = 10,
    order: int = 2,
    commutator: bool = False,
    ramp: str | Mapping[str, Any] | None = None,
    drive: Sequence[tuple[Any, Callable[[float], complex]]] | None = None,
    low_rank: float | None = None,
    qdrift: int | None = None,
    mixture: float | None = None,
    draws: int | None = None,
    tolerance: float | None = None,
    backend: str = "qsim",
    shots: int | None = None,
    seed: int = 0,
    observe: Any = None,
    threads: int | None = None,
    truncation: float | None = None,
    bond_dimension: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    mitigation: str | Sequence[str] | None = None,
    wrong_particles: int | None = None,
    dynamical_decoupling: bool = False,
    twirling: bool = False,
    tomography: bool = False,
    dry_run: bool = False,
    store: str | PathLike[str] | None = None,
    device: Any = None,
    fractional: bool = False,
    taper: bool = False,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Evolution:
    """Evolve a state, and record populations and observables after every step.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        encoding: A name, a file of Majorana images or an `Encoding`; by default Jordan-Wigner.
        mode_order: `"auto"`, `"natural"` or a permutation. By default it is automatic; a
            subspace needs no light strings, and takes the quicker `"backbone"`.
        initial: Any start that `initial_state` takes: a name, bits, a vector or a State.
        holes: Sites to empty in a product state.
        time: The final time.
        steps: The number of Trotter steps.
        order: The product formula's order: 1, or any even number.
        commutator: Reach order 2 by a commutator before each first-order step, not by Strang.
        ramp: Parameters that change linearly over the whole time, as `"u=0:8"` or `{"u": (0, 8)}`.
            A parameter may also be any function of time.
        drive: Pairs of an operator and a function of time, whose products add to the model.
        low_rank: Factorise a molecule's integrals, each to within this, and step by rotations of
            its orbitals.
        qdrift: Make each step of this many blocks, drawn at random by their weight.
        mixture: With `qdrift`, the largest blocks, up to this share of all weight, always run.
        draws: With `qdrift`, the random sequences to average over; by default 16.
        tolerance: Choose the steps, in place of `steps`, so that the state's estimated
            distance from the exact one stays below this.
        backend: `"qsim"`; `"subspace"`, which holds only the states that can be reached;
            `"gaussian"` for free fermions; the approximate `"propagation"` and `"mps"`;
            `"auto"` for the cheapest that fits, exact if possible;
            `"exact"` for no Trotter error; an IBM device,
            `"ibm_NAME"`; or a simulation of one, such as `"fake_manila"`.
        shots: Sample this many measurements at each time; on a device, 4096 by default.
        seed: Seeds the sampling, the routing and qdrift.
        observe: Names such as `"energy"` or `"double-occupancy"`, operators typed like `"Z0 Z1"`,
            operator files or operators; or a mapping from names of your own to those.
        threads: By default, every core.
        truncation: For `"propagation"` and `"mps"`: the size below which a part is dropped.
        bond_dimension: For `"mps"`: the largest bond.
        workers: For `"propagation"`: share the observables among this many local processes.
        scheduler: Or among the workers of the Dask scheduler at this address.
        mitigation: On a device: `"readout"`, `"symmetry"`, both (the default), or `"none"`;
            and further `"averaging"`, and `"training"` or `"zne"`, which run more circuits.
        wrong_particles: How many of them post-selection lets a shot have. By default none,
            unless that would keep under 200 shots and under a tenth.
        dynamical_decoupling: On a device, fill idle time with pulses.
        twirling: On a device, randomise gates and measurements with Paulis.
        tomography: On a device, also measure the final state's fidelity; up to four qubits.
        dry_run: On a device, submit nothing, and return the `plan` of the jobs.
        store: The folder for a device's jobs; for a real one, `fermiloom-jobs` by default.
        device: A chip, as for `circuit`, whose order of blocks a simulator follows, with no noise.
            An IBM back end is its own device.
        fractional: On a device, use its RZZ gate wherever that saves two-qubit gates.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        output: A file for the result: .json, .csv, or a plot as .png, .pdf or .svg.
        **model_options: As for `load_model`.
    """
    seed, threads = require_seed(seed), thread_count(threads)
    drawn = qdrift_of(qdrift, mixture, seed)
    formula = Formula(time, steps, order, commutator, qdrift=drawn).numeric()
    draws = draws_of(draws, drawn is not None)
    if (commutator or drawn) and tolerance is not None:
        other = "qdrift" if drawn else "the commutator"
        raise ValueError(f"a tolerance cannot be combined with {other}; give the steps")
    if shots is not None:
        shots = require_whole("the number of shots", shots)
    options = DeviceOptions(
        mitigation, wrong_particles, dynamical_decoupling, twirling, tomography, dry_run, store
    )
    chip, hardware = chip_or_device(backend, device, fractional, seed, options)
    limits = checked_limits(backend, truncation, bond_dimension, workers, scheduler)

    model = load_model(model, **with_ramp(model_options, ramp, time))
    if hardware:
        model = as_first_built(model, hardware, keep=not dry_run)
    model = with_drive(model, drive)
    if hardware:  # No circuit prepares the ground state, so none is solved for.
        start = start_of(model.at(0), initial, holes)
    else:
        start = simulated_start(model.at(0), initial, holes, backend, limits)
    formula, model = formula.following(model)
    asked = observe if isinstance(observe, Mapping) else [] if observe is None else listed(observe)
    meter = Meter(model.size, observables_of(model, start, asked))
    if mode_order is None:  # A chip's scheme may hang on the order, so it is that of `circuit`.
        mode_order = "auto" if chip else default_mode_order(backend)
    system = system_for(
        formula, model, encoding, mode_order, initial=start, taper=taper, low_rank=low_rank
    )
    facts: dict[str, Any] = start_facts(start) | {"fractional": True if fractional else None}
    if chip:
        # A tolerance leads to several steps, whatever `steps` says.
        judged = formula if tolerance is None else replace(formula, steps=2)
        scheme = fit(system, chip, judged, seed)
        system = reordered(system, scheme)
        facts |= {"device": chip.name, "scheme": scheme.name}
    quench, sampling = Quench(system, start, formula, threads, limits), shots and Shots(shots, seed)
    fixed, meter = meter, with_changing_energy(meter, formula)
    engine = None if hardware else choose(quench, meter, sampling or None, backend)
    if tolerance is not None:
        steps, facts["trotter_error"] = steps_for(
            quench, *judge_of(quench, meter, engine), tolerance
        )
        quench = replace(quench, formula=replace(formula, steps=steps))
        meter = with_changing_energy(fixed, quench.formula)
    require_record(meter, steps)

    if tolerance is None and not drawn and (engine is None or engine.trotterised):
        warn_if_coarse(system, time, steps, order)
    if engine:
        run = partial(on_simulator, meter=meter, engine=engine, shots=sampling or None)
    elif hardware:
        run = partial(on_device, meter=meter, backend=hardware, options=options)
        run = partial(run, shots=shots, tolerance=tolerance)
    found = over_draws(quench, draws, run)
    steps = found.pop("steps", steps)
    return Evolution(
        model=model.name,
        encoding=system.encoding_name,
        qubits=system.n_qubits,
        labels=mode_labels(model),
        times=np.linspace(0, time, steps + 1)[: len(found["populations"])],
        steps=steps,
        axes={name: each.axes for name, each in meter.observables.items() if each.axes} or None,
        positions=model.lattice.positions if model.lattice else None,
        low_rank=truncation_of(system, solving=False),
        **facts | found,
    )
