"""How does a Fock state evolve under `exp(-i H t)`?"""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.commutator import with_commutator
from fermiloom.circuits.formulas import check_formula
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.step_size import warn_if_coarse
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.devices import is_device
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.simulation.engines import SIMULATORS
from fermiloom.simulation.states import thread_count
from fermiloom.states.bits import initial_bits
from fermiloom.studies.evolve.device import on_device
from fermiloom.studies.evolve.mitigation import chosen_methods
from fermiloom.studies.evolve.quench import Quench, encoded_observables
from fermiloom.studies.evolve.result import Evolution
from fermiloom.studies.evolve.simulator import on_simulator
from fermiloom.studies.evolve.tolerance import steps_for
from fermiloom.studies.options import require_seed, require_whole
from fermimap.memory import require_memory
from fermimap.naming import lookup

_DEVICE_SHOTS = 4096


@saves_output(Evolution)
def evolve(
    model: Any,
    *,
    encoding: Any = None,
    mode_order: Any = None,
    initial: str | Sequence[int] | None = None,
    time: float = 1.0,
    steps: int = 10,
    order: int = 2,
    commutator: bool = False,
    tolerance: float | None = None,
    backend: str = "qsim",
    shots: int | None = None,
    seed: int = 0,
    observe: Any = None,
    threads: int | None = None,
    mitigation: str | Sequence[str] | None = None,
    dynamical_decoupling: bool = False,
    twirling: bool = False,
    tomography: bool = False,
    dry_run: bool = False,
    store: str | PathLike[str] | None = None,
    taper: bool = False,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Evolution:
    """Evolve a Fock state, and record populations and observables after every step.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        encoding: A name, a file of Majorana images or an `Encoding`; by default Jordan-Wigner.
        mode_order: `"auto"`, `"natural"` or a permutation. By default it is automatic; a
            subspace needs no light strings, and takes the quicker `"backbone"`.
        initial: A bit string with mode 0 on the left, `"neel"` or `"hf"`.
        time: The final time.
        steps: The number of Trotter steps.
        order: The product formula's order: 1, or any even number.
        commutator: Reach order 2 by a commutator before each first-order step, not by Strang.
        tolerance: Choose the steps, in place of `steps`, so that the state's estimated
            distance from the exact one stays below this.
        backend: `"qsim"`; `"subspace"`, which holds only the states that can be reached;
            `"auto"` for the cheaper of those; `"exact"` for no Trotter error; an IBM device,
            `"ibm_NAME"`; or a simulation of one, such as `"fake_manila"`.
        shots: Sample this many measurements at each time; on a device, 4096 by default.
        seed: Seeds the sampling.
        observe: `"energy"`, operator files or operators; or a mapping from names to those.
        threads: By default, every core.
        mitigation: On a device: `"readout"`, `"symmetry"`, both (the default), or `"none"`.
        dynamical_decoupling: On a device, fill idle time with pulses.
        twirling: On a device, randomise gates and measurements with Paulis.
        tomography: On a device, also measure the final state's fidelity; up to four qubits.
        dry_run: On a device, submit nothing, and return the `plan` of the jobs.
        store: The folder for a device's jobs; for a real one, `fermiloom-jobs` by default.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        output: A file for the result: .json, .csv, or a plot as .png, .pdf or .svg.
        **model_options: As for `load_model`.
    """
    check_formula(time, steps, order)
    if not is_device(backend):
        lookup("back end", backend, [*SIMULATORS, "fake_manila", "fake_NAME", "ibm_NAME"])
        _refuse_device_options(
            backend,
            mitigation=mitigation,
            dynamical_decoupling=dynamical_decoupling,
            twirling=twirling,
            tomography=tomography,
            dry_run=dry_run,
            store=store,
        )
    if shots is not None:
        shots = require_whole("the number of shots", shots)
    seed, threads = require_seed(seed), thread_count(threads)
    methods = chosen_methods(mitigation)
    model = load_model(model, **model_options)
    bits = np.asarray(initial_bits(model, initial))
    require_memory(8 * (steps + 1) * (model.size + 1), f"a record of {steps:,} steps", "use fewer")
    if mode_order is None:
        mode_order = "backbone" if backend in ("subspace", "exact") else "auto"
    system = encode_model(model, encoding, mode_order, initial=bits, taper=taper)
    if tolerance is None and backend != "exact":
        warn_if_coarse(system, time, steps, order)
    if commutator:
        if tolerance is not None:
            raise ValueError("a tolerance cannot be combined with the commutator; give the steps")
        system, order = with_commutator(system, time, steps, order)
    quench = Quench(system, bits, time, steps, order, encoded_observables(system, observe), threads)
    error = None
    if tolerance is not None:
        steps, error = steps_for(quench, tolerance, backend)
        quench = replace(quench, steps=steps)
    if is_device(backend):
        result = on_device(
            quench,
            Backend(backend.lower(), seed, store, dynamical_decoupling, twirling),
            shots=shots or _DEVICE_SHOTS,
            mitigation=methods,
            tomography=tomography,
            dry_run=dry_run,
        )
    else:
        result = on_simulator(quench, backend, shots=shots, seed=seed)
    return replace(result, steps=steps, trotter_error=error)


def _refuse_device_options(backend: str, **options: Any) -> None:
    for name, value in options.items():
        if value:
            raise ValueError(
                f"the option {name.replace('_', '-')} is for devices, and {backend} is not one; "
                "leave it out, or choose a back end such as fake_manila"
            )
