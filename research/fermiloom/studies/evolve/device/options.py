"""The options of `evolve` that only a device takes."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

from fermiloom.circuits.chips.chip import Chip
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.devices import is_device
from fermiloom.hardware.native import chosen_chip
from fermiloom.simulation.registry import SIMULATORS
from fermiloom.studies.options import listed, require_whole
from fermimap.naming import lookup

_USUAL = ("readout", "symmetry")
METHODS = (*_USUAL, "training", "zne", "averaging")


@dataclass(frozen=True)
class DeviceOptions:
    """As the user gave them."""

    mitigation: Any
    wrong_particles: int | None
    dynamical_decoupling: bool
    twirling: bool
    tomography: bool
    dry_run: bool
    store: str | PathLike[str] | None

    @cached_property
    def methods(self) -> tuple[str, ...]:
        """Those named. Readout and symmetry come too, unless one of them or none is named."""
        asked = () if self.mitigation is None else listed(self.mitigation)
        names = {lookup("mitigation", name, [*METHODS, "none"]) for name in asked}
        if "none" in names and names.intersection(_USUAL):
            raise ValueError("the mitigation none excludes the others; give one or the other")
        if {"training", "zne"} <= names:
            raise ValueError("training and zne each undo the same noise; choose one of them")
        if (names or self.mitigation is None) and not names & {*_USUAL, "none"}:
            names.update(_USUAL)
        if self.wrong_particles is not None:
            require_whole("the number of wrong particles", self.wrong_particles, 0)
            if "symmetry" not in names:
                raise ValueError("wrong-particles loosens the mitigation symmetry; name that too")
        return tuple(method for method in METHODS if method in names)

    def require_unset(self, backend: str) -> None:
        """Refuse any of them on a simulator."""
        for name, value in vars(self).items():
            if value:
                raise ValueError(
                    f"the option {name.replace('_', '-')} is for devices, and {backend} is not "
                    "one; leave it out, or choose a back end such as fake_manila"
                )


def chip_or_device(
    backend: str, device: Any, fractional: bool, seed: int, options: DeviceOptions
) -> tuple[Chip | None, Backend | None]:
    """The chip whose formula a simulator is to follow, if any; or else the device that runs."""
    if not is_device(backend):
        lookup("back end", backend, [*SIMULATORS, "fake_manila", "fake_NAME", "ibm_NAME"])
        options.require_unset(backend)
        return chosen_chip(device, fractional), None
    _require_same_device(device, backend)
    pulses = options.dynamical_decoupling, options.twirling, fractional
    return None, Backend(backend.lower(), seed, options.store, *pulses)


def _require_same_device(device: Any, backend: str) -> None:
    name = device if isinstance(device, str | int) else getattr(device, "name", None)
    if device is not None and str(name).lower() != backend.lower():
        raise ValueError(
            f"the back end {backend} runs on its own chip, not on {name or 'the device given'}; "
            "leave out the device, or run its formula on a simulator such as qsim"
        )
