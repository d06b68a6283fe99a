"""The sector in which a ground state is sought, and what a user is told of it."""

import warnings

from fermiloom.models.model import Model
from fermimap.graphs.symmetry import conserved_numbers


def numbers_of(model: Model, bits: tuple[int, ...]) -> tuple[int | None, int | None]:
    """A Fock state's particle number and 2 Sz, each if the model conserves it."""
    sets = conserved_numbers(model.monomials, model.size)
    if sum(map(len, sets)) < model.size:
        return None, None
    has_spin = model.fermionic and (model.spinful or model.spin is not None)
    if has_spin and all(len({mode % 2 for mode in modes}) == 1 for modes in sets):
        return sum(bits), sum(bits[::2]) - sum(bits[1::2])
    return sum(bits), None


def sector_name(electrons: int | None, spin: int | None, particle: str = "electron") -> str:
    """A sector in words."""
    facts = [] if electrons is None else [f"{electrons} {particle}{'s' * (electrons != 1)}"]
    return ", ".join(facts + ([] if spin is None else [f"2 Sz = {spin}"])) or "all sectors"


def sector_of(model: Model, bits: tuple[int, ...]) -> str:
    """That of a Fock state, in words."""
    number, spin = numbers_of(model, bits)
    if number is None:
        return f"the states that {''.join(map(str, bits))} reaches"
    return sector_name(number, spin, "electron" if model.fermionic else "flipped spin")


def warn_if_lower(model: Model, energy: float, lowest: float | None) -> None:
    """`lowest` is the ground energy over all sectors, or None if they were not searched."""
    advice = "--electrons chooses one" if model.fermionic else "ground_state searches them all"
    if lowest is None:
        warnings.warn(f"other sectors may hold a lower level; {advice}", stacklevel=3)
    elif lowest < energy - 1e-8 * max(abs(lowest), abs(energy)):
        warnings.warn(
            f"the start has the energy {energy:.8g}, but another sector goes down to "
            f"{lowest:.8g}; {advice}",
            stacklevel=3,
        )
