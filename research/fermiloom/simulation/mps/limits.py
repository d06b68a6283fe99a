"""How far a matrix product state is cut back."""

from dataclasses import dataclass, replace

from fermiloom.simulation.quench import Settings
from fermiloom.simulation.simulator import OutOfRoom
from fermimap.memory import available_bytes, format_bytes

_TRUNCATION, _STEPS, _LEAST_TRUNCATION = 1e-4, 20, 1e-6
_BOND_DIMENSION = 256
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
    def of(cls, settings: Settings, steps: int = 1) -> "Limits":
        """With the defaults filled in. What each step drops adds up, so more steps drop less."""
        truncation = settings.truncation
        if truncation is None:
            truncation = max(_TRUNCATION * min(1, _STEPS / steps), _LEAST_TRUNCATION)
        bond = settings.bond_dimension or _BOND_DIMENSION
        return cls(truncation, bond, available_bytes() / _COPIES)

    @classmethod
    def exact(cls) -> "Limits":
        """Nothing but rounding is dropped."""
        return cls.of(Settings(0.0, 1 << 30))

    def require(self, held: float) -> None:
        """Stop once a state takes more bytes than it may."""
        if held > self.room:
            raise OutOfRoom(
                f"the matrix product state outgrew its {format_bytes(self.room)} of memory; "
                "lower --bond-dimension or raise --truncation"
            )

    def coarser(self) -> "Limits":
        """Those of the second run, whose difference from the first tells the error.

        Bonds that are too small to halve are compared with larger ones.
        """
        bond = self.bond_dimension // 2 if self.bond_dimension >= 4 else 8
        return replace(self, truncation=_COARSER * self.truncation, bond_dimension=bond)
