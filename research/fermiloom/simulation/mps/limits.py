"""How far a matrix product state is cut back."""

from dataclasses import dataclass, replace

from fermiloom.simulation.quench import Settings
from fermimap.memory import available_bytes

TRUNCATION = 3e-5
BOND_DIMENSION = 256
_COARSER = 4
# A run holds two states, each before and after a step, and a reading's larger tensors.
_COPIES = 16


@dataclass(frozen=True)
class Limits:
    """An update drops a part of norm up to `truncation`, and more if the bond is still too large.

    The tensors of one state may take `room` bytes.
    """

    truncation: float
    bond_dimension: int
    room: float

    @classmethod
    def of(cls, settings: Settings) -> "Limits":
        """With the defaults filled in."""
        truncation = TRUNCATION if settings.truncation is None else settings.truncation
        bond = settings.bond_dimension or BOND_DIMENSION
        return cls(truncation, bond, available_bytes() / _COPIES)

    @classmethod
    def exact(cls) -> "Limits":
        """Nothing but rounding is dropped."""
        return cls.of(Settings(0.0, 1 << 30))

    def coarser(self) -> "Limits":
        """Those of the second run, whose difference from the first tells the error."""
        bond = max(1, self.bond_dimension // 2)
        return replace(self, truncation=_COARSER * self.truncation, bond_dimension=bond)
