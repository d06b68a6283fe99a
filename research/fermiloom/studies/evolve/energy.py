"""The energy of a Hamiltonian that changes in time."""

from dataclasses import replace

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.models.expansion import with_monomials
from fermiloom.observables.measuring import Meter
from fermiloom.observables.observable import expectation_of


def with_changing_energy(meter: Meter, formula: Formula) -> Meter:
    """Have the meter give `<H(t)>` wherever it would give the mean of the drive's envelope."""
    if (drive := formula.drive) is None:
        return meter
    model, observables, changing = drive.envelope, dict(meter.observables), {}
    for name in [name for name, each in observables.items() if each.operator is model]:
        del observables[name]
        parts = {
            f"{name}, part {k}": expectation_of(with_monomials(model, terms), name, model)
            for k, terms in enumerate(drive.basis)
        }
        times = np.linspace(0, formula.time, formula.steps + 1).tolist()
        changing[name] = list(parts), np.array(list(map(drive.weights, times)))
        observables |= parts
    return replace(meter, observables=observables, changing=changing)
