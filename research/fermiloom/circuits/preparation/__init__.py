"""Circuits that take all zeros to a start, in any encoding."""

from fermiloom.circuits.preparation.starts import preparation as preparation

__all__: list[str] = []
