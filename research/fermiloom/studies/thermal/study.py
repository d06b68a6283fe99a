"""What is a spin model's thermal state, and which circuit prepares it?"""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.register import encode_model
from fermiloom.hardware.backend import chosen_backend
from fermiloom.hardware.devices import is_simulated, require_width
from fermiloom.hardware.provenance import as_first_found
from fermiloom.hardware.qasm import check_version
from fermiloom.models.load import load_model
from fermiloom.models.model import Model
from fermiloom.results.output import saves_output
from fermiloom.simulation.qsim.running import engine_name
from fermiloom.studies.options import listed, real_numbers, require_seed, require_whole
from fermiloom.studies.thermal import running
from fermiloom.studies.thermal.distributions import DISTRIBUTIONS
from fermiloom.studies.thermal.judging import judged
from fermiloom.studies.thermal.measuring import Sampler, settings_for
from fermiloom.studies.thermal.network import Network
from fermiloom.studies.thermal.result import Thermal
from fermiloom.studies.thermal.training import Thermalizer
from fermimap.memory import require_memory
from fermimap.naming import lookup

_MOST_SPINS = 12
_MATRICES = 10  # Of 4^n complex numbers, alive at once while training or comparing.
_BYTES_AN_ANGLE = 1000  # Mostly the history that L-BFGS keeps.
_ITERATIONS, _SAMPLED_ITERATIONS = 1000, 100
_SAMPLES = 1024


@saves_output(Thermal)
def thermal(
    model: Any,
    *,
    beta: float | str | Sequence[float] = 1.0,
    layers: int | None = None,
    distribution: str = "correlated",
    iterations: int | None = None,
    shots: int | None = None,
    seed: int = 0,
    backend: str | None = None,
    samples: int | None = None,
    output: str | PathLike[str] | None = None,
    qasm_version: int = 2,
    dry_run: bool | None = None,
    store: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Thermal:
    """Train `rho = U diag(p) U+` towards `exp(-beta H) / Z`, by minimising `<H> - S / beta`.

    Args:
        model: A spin model, its name or file, or a qubit operator of OpenFermion, Qiskit or Cirq.
        beta: One inverse temperature or several; each starts from the result of the last.
        layers: Of Heisenberg evolution; by default two for each spin.
        distribution: Of the input bit strings: `"correlated"` or `"product"`.
        iterations: The most for each beta: by default 1000, or 100 with `shots`.
        shots: Train by parameter shift, from this many measurements of each circuit.
        seed: Seeds the first angles and all sampling.
        backend: Also sample the trained circuit's energy, on `"qsim"` or a device, real or fake.
        samples: The shots of each circuit on that back end; 1024 by default.
        output: A file for the result: .json, .csv or a plot. Any other name gets the trained
            circuit, as OpenQASM.
        qasm_version: 2 or 3.
        dry_run: Train, but submit nothing to the device, and return the `plan` of its jobs.
        store: The folder for a device's jobs and counts, from which a run resumes. A real
            device's is `fermiloom-jobs` by default, and a fake one has none.
        **model_options: As for `load_model`.
    """
    betas = _betas(beta)
    lookup("distribution", distribution, list(DISTRIBUTIONS))
    check_version(qasm_version)
    if output is not None and len(betas) > 1:
        raise ValueError("a QASM file holds one circuit; give a single beta")
    if samples is not None and backend is None:
        raise ValueError("the option samples is for a back end; name one, such as qsim")
    samples = require_whole("the number of samples", _SAMPLES if samples is None else samples, 2)
    shots = None if shots is None else require_whole("the number of shots", shots)
    if iterations is None:
        iterations = _SAMPLED_ITERATIONS if shots else _ITERATIONS
    iterations = require_whole("the number of iterations", iterations, 1, 10**7)
    seed = require_seed(seed)
    rng, device = np.random.default_rng(seed), chosen_backend(backend, seed, store, dry_run)

    model = load_model(model, **model_options)
    thermalizer = _thermalizer(model, layers, distribution)
    settings = settings_for(thermalizer.hamiltonian) if shots or backend else []
    if shots:
        thermalizer = replace(thermalizer, sampler=Sampler(settings, shots, rng))
    if backend is not None:
        running.check_backend(backend, device, model.size, len(settings))
        backend = device.name if device else engine_name()

    def train() -> list[list[list[float]]]:
        if device:
            require_width(model.size, device.device)
        parameters = thermalizer.cooled(thermalizer.first_guess(rng), betas[0], iterations)
        states = []
        for value in betas:
            parameters = thermalizer.trained(parameters, value, iterations)
            states.append([part.tolist() for part in thermalizer.state(parameters, value)])
        return states

    if device:
        terms = sorted((string, f"{c.real:.10g}") for string, c in thermalizer.hamiltonian.items())
        options = [model.size, thermalizer.network.layers, distribution, iterations, shots]
        question = {"trained for": terms, "betas": betas, "options": options}
        trained = as_first_found(question, train, device, keep=not dry_run)
    else:
        trained = train()
    # The Hamiltonian is diagonalised only now, to judge the result.
    eigensystem = np.linalg.eigh(thermalizer.matrix.toarray())
    rows = [
        judged(thermalizer, eigensystem, value, *map(np.array, state))
        for value, state in zip(betas, trained)
    ]

    if device:
        energies, facts = running.on_device(rows, settings, samples, device, bool(dry_run))
    else:
        energies = [running.on_qsim(row, settings, samples, rng) for row in rows if backend]
        facts = {}
    for k, (energy, error) in enumerate(energies):
        rows[k] = replace(rows[k], sampled_energy=energy, sampled_energy_error=error)
    network = thermalizer.network
    return Thermal(
        **vars(rows[-1]),
        model=model.name,
        distribution=distribution,
        layers=network.layers,
        two_qubit_gates=3 * len(network.bonds) * network.layers,
        shots=shots,
        backend=backend,
        simulated=is_simulated(backend) if backend else None,
        rows=rows,
        qasm_version=qasm_version,
        **facts,
    )


def _betas(beta: Any) -> list[float]:
    try:
        values = [float(item) if isinstance(item, str) else item for item in listed(beta)]
    except ValueError:
        raise ValueError(f"beta must be numbers, such as 1 or 0.5,1,2, not {beta!r}") from None
    betas = real_numbers("values of beta", values, positive=True).tolist()
    if not all(1e-100 <= value <= 1e100 for value in betas):
        raise ValueError(f"beta must lie between 1e-100 and 1e100, not {beta}")
    return betas


def _thermalizer(model: Model, layers: int | None, distribution: str) -> Thermalizer:
    if model.fermionic:
        raise ValueError(
            f"{model.name} is a model of fermions, and thermal is for spins; "
            "give xyz, or an operator on qubits such as encode writes"
        )
    if not 1 <= model.size <= _MOST_SPINS:
        raise ValueError(
            f"{model.name} has {model.size} spins, and the thermalizer follows all 4^n elements "
            f"of the state; use from 1 to {_MOST_SPINS} spins"
        )
    layers = require_whole("the number of layers", 2 * model.size if layers is None else layers)
    hamiltonian = encode_model(model).hamiltonian
    network = Network.of(hamiltonian, layers)
    require_memory(
        _MATRICES * 16 * 4**model.size + _BYTES_AN_ANGLE * network.n_angles,
        f"a thermal state of {model.size} spins with {layers:,} layers",
        "use fewer spins or layers",
    )
    return Thermalizer(hamiltonian, network, DISTRIBUTIONS[distribution](model.size))
