"""One circuit under one kind of noise."""

import zlib
from functools import partial

import numpy as np

from fermiloom.circuits.gates import count_cnots
from fermiloom.simulation.noise import estimates
from fermiloom.simulation.noise.faults import Rates
from fermiloom.simulation.noise.trajectories import sample
from fermiloom.studies.noise.calibrated import Calibrated
from fermiloom.studies.noise.experiments import Built
from fermiloom.studies.noise.result import Row


def row_of(built: Built, noise: Rates | Calibrated, count: int, seed: int, threads: int) -> Row:
    """From `count` faulty runs, and as many more if measuring the stabilizers takes gates."""
    name, plain, checked = built.encoding, built.plain, built.checked
    rate = noise.two_qubit if isinstance(noise, Rates) else noise.mean_fault(plain.gates)
    random = np.random.default_rng([seed, zlib.crc32(ascii((name, rate)).encode())])
    draw = partial(sample, noise=noise, count=count, random=random, threads=threads)
    if checked is plain:
        runs = tested = draw(plain)
    else:
        runs, tested = draw(plain, only="populations"), draw(checked, only="selected")
    raw, selected = estimates.raw_error(runs), estimates.postselected_error(tested)
    gates = count_cnots(plain.gates)
    return Row(
        name,
        rate,
        raw.value,
        raw.standard_error,
        selected.value if selected else None,
        selected.standard_error if selected else None,
        estimates.kept_share(tested),
        estimates.survivors(tested),
        len({*plain.qubits, *(qubit for gate in plain.gates for qubit in gate.qubits)}),
        gates,
        count_cnots(checked.gates) - gates,
        built.scheme,
    )
