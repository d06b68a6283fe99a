"""What results and pictures call a model's modes."""

from fermiloom.circuits.system import System
from fermiloom.models.model import Model


def mode_labels(model: Model) -> tuple[str, ...]:
    """Each mode's site, and its spin as an arrow."""
    sites = (model.lattice.site_names if model.lattice else None) or range(model.n_sites)
    return tuple(f"{site}{spin}" for site in sites for spin in ("↑↓" if model.spinful else [""]))


def qubit_labels(system: System) -> list[str]:
    """For each qubit, the mode whose occupation it alone holds, or nothing."""
    parities = zip(system.encoding.parities.strings.lists(), mode_labels(system.model))
    held = {factors[0] >> 2: label for factors, label in parities if len(factors) == 1}
    return [held.get(qubit, "") for qubit in range(system.n_qubits)]
