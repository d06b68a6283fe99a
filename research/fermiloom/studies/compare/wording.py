"""The headings and sentences of a comparison, which the screen, plots and report share."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fermiloom.studies.compare.result import Comparison

COSTS = {
    "qubits": "qubits",
    "terms": "terms",
    "max_weight": "max weight",
    "total_weight": "total weight",
    "two_qubit_gates": "2q gates",
    "two_qubit_depth": "2q depth",
}
DEVICE_COSTS = {
    "routed_two_qubit_gates": "routed 2q gates",
    "routed_two_qubit_depth": "routed 2q depth",
    "success": "success",
}
STEP_NOTE = "Two-qubit (2q) gates and depth are for one first-order Trotter step."

_PRIZES = {
    "qubits": "Fewest qubits",
    "two_qubit_gates": "Fewest gates",
    "two_qubit_depth": "Least depth",
}


def title(result: Comparison) -> str:
    modes = f"{result.modes} mode{'s' * (result.modes != 1)}"
    return f"{result.model}: {modes}{', tapered' * result.tapered}"


def costs(result: Comparison) -> dict[str, str]:
    """The heading of each number that the result's rows have."""
    return COSTS | DEVICE_COSTS if result.device else COSTS


def style(cost: str) -> str:
    return ".3g" if cost == "success" else ""


def device_note(result: Comparison) -> str:
    kind = " (a simulated device)" if result.simulated else ""
    return (
        f"The same step, routed on {result.device}{kind}. Success estimates the chance\n"
        "that no gate or readout errs, from the calibration; idle qubits' decay is left out."
    )


def verdict(result: Comparison) -> list[str]:
    """A line for each cost, with its least value and the encodings that reach it."""
    if not result.rows:
        return ["None of these encodings applies."]
    lines = []
    for cost, prize in _PRIZES.items():
        names, least = getattr(result.best, cost), min(getattr(row, cost) for row in result.rows)
        when = " before routing" if result.device and cost != "qubits" else ""
        lines.append(f"{prize}{when} ({least}): {', '.join(names)}")
    return lines
