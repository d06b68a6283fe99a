"""Running circuits on a noise model of a device, on this computer."""

from fermiloom.hardware.rehearsal.running import Rehearsal, rehearse

__all__ = ["Rehearsal", "rehearse"]
