"""Checks of a scan's options."""

from typing import Any

from fermiloom.circuits.formulas import check_formula
from fermiloom.studies.options import is_finite, require_whole, require_window
from fermiloom.studies.spectrum.defaults import MOST_STEPS


def check_numbers(coupling: Any, time: Any, overlap: Any) -> None:
    """Refuse a probe or an overlap that makes no sense."""
    for name, value in (("coupling", coupling), ("time", time)):
        if value is not None and not (is_finite(value) and value > 0):
            raise ValueError(f"the {name} must be a positive finite number, not {value}")
    if not (is_finite(overlap) and 0 < overlap <= 1):
        raise ValueError(f"the overlap must be above 0 and at most 1, not {overlap}")


def check_steps(steps: Any, order: Any, backend: str, output: Any) -> None:
    """Refuse a product formula that the back end cannot run."""
    if backend == "exact" and any(value is not None for value in (steps, order, output)):
        raise ValueError("the exact back end has no steps, order or circuit; use qsim for those")
    if steps is not None:
        require_whole("the number of steps", steps, 1, MOST_STEPS)
    if order is not None:
        check_formula(1.0, 1, order)


def scan_limits(
    window: Any, frequency: Any, adaptive: bool, output: Any
) -> tuple[float, float] | None:
    """The ends of the scan, if they are given."""
    if frequency is not None:
        if window is not None or adaptive:
            raise ValueError("one frequency is not a scan; leave out the window and adaptive")
        if not is_finite(frequency):
            raise ValueError(f"the frequency must be a finite number, not {frequency}")
        return float(frequency), float(frequency)
    if output is not None:
        raise ValueError("a QASM file holds the circuit at one frequency; give the frequency")
    return None if window is None else require_window(window)
