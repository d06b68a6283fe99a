"""The headings and sentences of a comparison, which the screen, plots and report share."""

from fermiloom.results.tables import counted, qdrift_words
from fermiloom.studies.compare.result import Comparison, best_value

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

_PRIZES = {
    "qubits": "Fewest qubits",
    "two_qubit_gates": "Fewest gates",
    "two_qubit_depth": "Least depth",
    "routed_two_qubit_gates": "Fewest routed gates",
    "routed_two_qubit_depth": "Least routed depth",
    "success": "Likeliest success",
}


def title(result: Comparison) -> str:
    modes = f"{result.modes} mode{'s' * (result.modes != 1)}"
    return f"{result.model}: {modes}{', tapered' * result.tapered}"


def costs(result: Comparison) -> dict[str, str]:
    """The heading of each number that the result's rows have."""
    return COSTS | device_costs(result)


def device_costs(result: Comparison) -> dict[str, str]:
    """Those on the device. A bare graph has no calibration, and so no success."""
    if not result.device:
        return {}
    is_bare = result.simulated is None and best_value(result.rows, "success") is None
    return {key: text for key, text in DEVICE_COSTS.items() if not (is_bare and key == "success")}


def style(cost: str) -> str:
    return ".3g" if cost == "success" else ""


def step_note(result: Comparison) -> str:
    work = "one first-order Trotter step"
    if result.steps is not None:
        work = f"{counted(result.steps, 'Trotter step')} of order {result.order}"
    if words := qdrift_words(result.qdrift, result.mixture):
        work = f"{counted(result.steps or 1, 'step')} of {words}"
    start = ", start and readout included" if result.initial else ""
    notes = [f"Two-qubit (2q) gates and depth are for {work}{start}."]
    if result.low_rank:
        notes.append("Low-rank steps are in Jordan-Wigner, untapered; their terms are rotations.")
        notes.append(str(result.low_rank))
    return "\n".join(notes)


def device_note(result: Comparison) -> str:
    kind = " (a simulated device)" if result.simulated else ""
    work = "step" if result.steps is None else "experiment"
    gates = " with RZZ gates" if result.fractional else ""
    note = f"The same {work}, routed on {result.device}{kind}{gates}."
    if "success" not in costs(result):
        return note
    return (
        f"{note} Success estimates the chance\nthat no gate or readout errs, "
        "from the calibration; idle qubits' decay is left out."
    )


def verdict(result: Comparison) -> list[str]:
    """A line for each cost, with the encodings that do best in it; then the device's choice."""
    if not result.rows:
        return ["None of these encodings applies."]
    lines = []
    for cost, prize in _PRIZES.items():
        if names := getattr(result.best, cost, ()):
            when = " before routing" if result.device and cost.startswith("two") else ""
            best = format(best_value(result.rows, cost), style(cost))
            lines.append(f"{prize}{when} ({best}): {', '.join(names)}")
    if result.ranking:
        row = vars(result.ranked_rows[0])
        lines.append(f"Best on {result.device}: {row['encoding']} ({row['scheme']})")
    elif result.ranking is not None:
        lines.append(f"None of these encodings fits {result.device}.")
    return lines
