"""At which momenta and frequencies does the ground state take up a particle, a spin or a charge?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.step_size import warn_if_coarse
from fermiloom.hardware.backend import chosen_backend
from fermiloom.hardware.provenance import as_first_built
from fermiloom.hardware.qasm import check_version
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.simulation.registry import AUTO, SIMULATORS
from fermiloom.studies.evolve.limits import checked_limits
from fermiloom.studies.options import require_seed, require_whole
from fermiloom.studies.response import running
from fermiloom.studies.response.ancilla import PARTS, ancilla_circuit, checked_pair, require_circuit
from fermiloom.studies.response.correlations import runner_for
from fermiloom.studies.response.ground import ground_for
from fermiloom.studies.response.kinds import kind_of
from fermiloom.studies.response.resolution import Wishes, band_of, resolution
from fermiloom.studies.response.result import Response
from fermiloom.studies.response.sources import checked_sites
from fermiloom.studies.response.spectra import of_pair, of_system, pair_spectrum
from fermimap.naming import lookup

_SHOTS = 4096


@saves_output(Response)
def response(
    model: Any,
    *,
    kind: str | None = None,
    window: Sequence[float] | None = None,
    points: int | None = None,
    broadening: float | None = None,
    sites: str | Sequence[int] | None = None,
    time: float | None = None,
    steps: int | None = None,
    order: int | None = None,
    backend: str = AUTO,
    encoding: Any = None,
    mode_order: Any = None,
    threads: int | None = None,
    truncation: float | None = None,
    bond_dimension: int | None = None,
    pair: str | Sequence[int] | None = None,
    part: str = "real",
    shots: int | None = None,
    seed: int = 0,
    dry_run: bool = False,
    store: str | PathLike[str] | None = None,
    qasm_version: int = 2,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Response:
    """The ground state's spectral function, or a structure factor, from correlations in time.

        A(k, w) = sum_n |<n| c+_k |0>|^2 L(w - E_n + E_0) + sum_n |<n| c_k |0>|^2 L(w + E_n - E_0)
        S(q, w) = sum_n |<n| O_q - <O_q> |0>|^2 L(w - E_n + E_0)

    `L` is a Lorentzian of area 1, `c` has spin up, and `O` is Sz or the density.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        kind: `"particle"`, `"spin"` or `"charge"`. By default particle, or spin for a spin model.
        window: The lowest and the highest frequency; by default around the lines.
        points: The number of frequencies; by default enough to resolve a line.
        broadening: The half width of `L`.
        sites: Those to excite: `"all"`, `"centre"` or a list. By default all, but only the centre
            of a symmetric open lattice of more than 12.
        time: How long the correlations are followed; by default until the broadening ends them.
        steps: Of the product formula; by default enough to move no line noticeably.
        order: Of the product formula; by default 4, and 2 on `"mps"` or for a pair.
        backend: `"auto"`, `"subspace"`, `"qsim"`, `"gaussian"`, `"mps"`, or `"exact"` for no
            Trotter error. A device, real or fake, measures the correlation of one pair.
        encoding: A name, a file of Majorana images or an `Encoding`; by default Jordan-Wigner.
        mode_order: As for `evolve`.
        threads: By default, every core.
        truncation: For `"mps"`: the norm that an update may drop; 1e-3 by default.
        bond_dimension: For `"mps"`: the largest bond; 64 by default.
        pair: Two modes `p, q`. Find only `<{a_p(t), a+_q}>`, or for spin and charge
            `<Z_p(t) Z_q>`, by default for a time of 1 in 10 steps. A device or a QASM file
            takes `(0, 0)` unless given.
        part: Which the pair's circuit measures: `"real"` or `"imaginary"`. A device runs both.
        shots: Of each circuit on a device; 4096 by default.
        seed: Seeds a device's routing and sampling.
        dry_run: On a device, submit nothing, and return the `plan` of the jobs.
        store: The folder for a device's jobs; for a real one, `fermiloom-jobs` by default.
        qasm_version: 2 or 3.
        output: A file for the result: .json, .csv, a plot, or .qasm for the pair's circuit.
        **model_options: As for `load_model`, with `electrons` and `spin` for the sector.
    """
    wishes = Wishes.checked(broadening, time, steps, order, window, points)
    part = lookup("part", part, PARTS)
    check_version(qasm_version)
    device = chosen_backend(backend, require_seed(seed), store, dry_run)
    if device is None:
        backend = lookup("back end", backend, [*SIMULATORS, "fake_manila", "fake_NAME", "ibm_NAME"])
        if shots is not None:
            raise ValueError(
                "shots are for devices; leave them out, or use one such as fake_manila"
            )
    shots = require_whole("the number of shots", _SHOTS if shots is None else shots, 2)
    settings = checked_limits(backend, truncation, bond_dimension, None, None)

    model = load_model(model, **model_options)
    if model.terms_at:
        raise ValueError(f"{model.name} changes in time, and has no ground state; give model.at(t)")
    model = as_first_built(model, device, keep=not dry_run) if device else model
    chosen, wanted = kind_of(kind, model), checked_sites(sites, model)
    needs_circuit = bool(device or output)
    modes = checked_pair(pair, model) if needs_circuit or pair is not None else None
    if modes and wanted:
        raise ValueError("a pair, a device and a QASM file take one correlation; leave out sites")
    runner = runner_for(model, AUTO if device else backend, encoding, mode_order, threads, settings)
    engine, system, band = runner.engine, runner.quench.system, band_of(model, chosen)
    broadening, formula = resolution(band, wishes.of_pair() if modes else wishes, engine)
    if needs_circuit:
        require_circuit(system, chosen)
        running.require_runnable(system, formula, device)
    if engine.trotterised and (steps or modes):
        warn_if_coarse(system, formula.time, formula.steps, formula.order)

    runner = replace(runner, quench=replace(runner.quench, formula=formula))
    ground = ground_for(model, engine, runner.quench.settings, single=bool(modes))
    times = np.linspace(0, formula.time, formula.steps + 1)
    if modes is None:
        found = of_system(runner, ground, chosen, wanted, band, broadening, wishes)
    else:
        found = of_pair(runner, ground, chosen, modes)
        if needs_circuit:
            system = runner.system(ground.states[0])
            gates = running.ground_gates(system, ground.states[0], device, dry_run)
            circuit_for = partial(ancilla_circuit, system, gates, formula, chosen, modes)
            last = circuit_for(formula.steps, part)
            found |= {"circuit": last, "two_qubit_gates": last.two_qubit_gates, "part": part}
        if device:
            found["reference"] = found["correlations"]
            found |= running.on_device(circuit_for, formula.steps, shots, device, dry_run)
        found |= pair_spectrum(found["correlations"], times, band, broadening, wishes)
    return Response(
        model=model.name,
        kind=chosen.name,
        n_sites=model.n_sites,
        sector=ground.sector,
        energy=float(ground.states[0].energy or 0),
        degeneracy=len(ground.states),
        backend=device.name if device else engine.label() if engine.label else engine.name,
        encoding=system.encoding_name,
        steps=formula.steps,
        order=formula.order if engine.trotterised else None,
        broadening=broadening,
        times=times,
        qasm_version=qasm_version,
        **found,
    )
