"""Checking the options that only some simulators read, and the room for the result."""

from typing import Any

from fermiloom.executor import wants_cluster
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Settings
from fermiloom.simulation.registry import AUTO, simulators
from fermiloom.studies.options import real_numbers, require_whole
from fermimap.memory import require_memory


def checked_limits(
    backend: str, truncation: Any, bond_dimension: Any, workers: Any, scheduler: Any
) -> Settings:
    """Each is refused by a back end that would ignore it. `auto` passes on those that apply."""
    if truncation is not None:
        truncation = float(real_numbers("truncation", truncation, size=1)[0])
        if not 0 <= truncation < 1:
            raise ValueError(f"the truncation must lie from 0 to below 1, not {truncation:g}")
    if bond_dimension is not None:
        bond_dimension = require_whole("the bond dimension", bond_dimension, 1, 1 << 16)
    wants_cluster(workers, scheduler)
    settings = Settings(truncation, bond_dimension, workers, scheduler)
    for option, value in vars(settings).items():
        if value is not None and backend != AUTO:
            takers = [each.name for each in simulators() if option in each.options]
            if backend not in takers:
                raise ValueError(
                    f"{option.replace('_', '-')} does not apply to {backend}; leave it out, "
                    f"or use the back end {' or '.join(takers)}"
                )
    return settings


def require_record(meter: Meter, steps: int) -> None:
    """Refuse more steps than there is room to keep the values of."""
    entries = sum(meter.size ** len(each.axes) for each in meter.observables.values())
    size = 8 * (steps + 1) * (meter.size + 1 + 2 * entries)
    require_memory(size, f"a record of {steps:,} steps", "use fewer")
