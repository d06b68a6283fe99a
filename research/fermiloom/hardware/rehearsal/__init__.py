"""Running circuits on a noise model of a device, on this computer."""

from fermiloom.hardware.rehearsal.running import rehearse as rehearse

__all__: list[str] = []
