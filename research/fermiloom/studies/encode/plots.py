"""How many of an operator's strings have each weight."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from fermiloom.studies.encode.tables import title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.encode.result import Encoded


def draw(figure: Figure, result: Encoded) -> None:
    weights = Counter(len(label.split()) for label, _ in result.operator.items())
    axes = figure.subplots()
    axes.bar(list(weights), list(weights.values()))
    axes.set(xlabel="Pauli weight", ylabel="terms")
    axes.locator_params(integer=True, min_n_ticks=1)
    figure.suptitle(title(result))
