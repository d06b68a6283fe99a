"""The observables by name, and from whatever a user asks for to observables."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from fermiloom.models.load import is_typed, load_operator
from fermiloom.models.model import Model
from fermiloom.observables import densities, whole_state
from fermiloom.observables.observable import Observable, expectation_of
from fermiloom.states.state import State
from fermimap.naming import lookup

# Each is made from the model and the start.
NAMED: dict[str, Callable[[Model, State], Observable]] = {
    "energy": whole_state.energy,
    "double-occupancy": densities.double_occupancy,
    "spin": densities.spin,
    "spin-correlation": densities.spin_correlation,
    "density-correlation": densities.density_correlation,
    "one-body": whole_state.one_body,
    "echo": whole_state.echo,
    "entropy": whole_state.entropy,
}


def is_file(item: str) -> bool:
    """Whether text is neither an observable's name nor a typed operator."""
    return item not in NAMED and not is_typed(item)


def observables_of(
    model: Model, start: State, asked: Mapping[str, Any] | list
) -> dict[str, Observable]:
    """From names, typed operators, files and operators: listed, or under names of their own."""
    if not isinstance(asked, Mapping):
        asked = {
            str(item) if isinstance(item, str | PathLike) else f"observable {k}": item
            for k, item in enumerate(asked)
        }
    return {name: _observable(item, name, model, start) for name, item in asked.items()}


def _observable(item: Any, name: str, model: Model, start: State) -> Observable:
    typed = isinstance(item, str) and is_typed(item)
    # A file keeps its meaning if it is named like any observable but the energy.
    if isinstance(item, str) and not typed and (item == "energy" or not Path(item).is_file()):
        return NAMED[lookup("observable or file", item, NAMED)](model, start)
    return expectation_of(load_operator(item), name, model, sampled=typed)
