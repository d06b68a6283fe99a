"""Merge scans made with different coupling operators into one list of transitions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, cycle
from typing import TYPE_CHECKING, Protocol, Self

import numpy as np

from fermiloom.results.result import Result
from fermiloom.results.tables import Column, Table, counted, field_column
from fermiloom.studies.spectrum.peaks import LINE_WIDTH, Peak, require_settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Scanned(Protocol):
    """What merging needs of a spectrum."""

    @property
    def peaks(self) -> Sequence[Peak]: ...

    @property
    def coupling(self) -> float: ...

    @property
    def time(self) -> float: ...


@dataclass(frozen=True)
class Transition:
    """One transition, with its peak in each scan, in the scans' order.

    None stands for a scan that did not show it: the matrix element was too small there, or the
    frequency lay outside the window. `frequency_error` needs shots in every scan that did.
    """

    frequency: float
    frequency_error: float | None
    matrix_elements: tuple[float | None, ...]
    peaks: tuple[Peak | None, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Transitions(Result, tuple[Transition, ...]):
    """The tuple of `transitions`, with the methods of a result."""

    transitions: tuple[Transition, ...]

    def __new__(cls, transitions: tuple[Transition, ...]) -> Self:
        return super().__new__(cls, transitions)


def merge_scans(spectra: Iterable[Scanned], *, tolerance: float | None = None) -> Transitions:
    """The transitions that any of the scans of one system shows, by rising frequency.

    Peaks are joined closest first, never two from one scan, and only if every pair of them lies
    within `tolerance`: by default, half the line width of the pair's shorter scan.
    """
    scans = list(spectra)
    if not scans:
        raise ValueError("there are no scans to merge; give a list of one or more spectra")
    if tolerance is not None and not tolerance >= 0:
        raise ValueError(f"tolerance must be zero or more, not {tolerance}")
    for scan in scans:
        require_settings(scan.coupling, scan.time, None)
    owners = [k for k, scan in enumerate(scans) for _ in scan.peaks]
    peaks = [peak for scan in scans for peak in scan.peaks]

    def distance(a: int, b: int) -> float:
        return abs(peaks[a].frequency - peaks[b].frequency)

    def agree(a: int, b: int) -> bool:
        half_width = LINE_WIDTH / 2 / min(scans[owners[a]].time, scans[owners[b]].time)
        reach = half_width if tolerance is None else tolerance
        return owners[a] != owners[b] and distance(a, b) <= reach

    groups = {k: frozenset([k]) for k in range(len(peaks))}
    pairs = [pair for pair in combinations(groups, 2) if agree(*pair)]
    for a, b in sorted(pairs, key=lambda pair: distance(*pair)):
        if all(agree(i, j) for i in groups[a] for j in groups[b]):
            joined = groups[a] | groups[b]
            groups.update(dict.fromkeys(joined, joined))
    transitions = [
        _transition({owners[k]: peaks[k] for k in group}, scans)
        for group in dict.fromkeys(groups.values())
    ]
    return Transitions(tuple(sorted(transitions, key=lambda transition: transition.frequency)))


def _transition(seen: dict[int, Peak], scans: Sequence[Scanned]) -> Transition:
    """Average the frequencies by inverse variance, which without shots goes as (theta tau)^2."""
    errors = [peak.frequency_error for peak in seen.values() if peak.frequency_error]
    if len(errors) == len(seen):
        weights = np.array(errors) ** -2
        error = float(weights.sum() ** -0.5)
    else:
        times = np.array([scans[k].time for k in seen])
        rates = np.array([scans[k].coupling * peak.matrix_element for k, peak in seen.items()])
        weights, error = (np.clip(rates * times, 1e-9, 1) * times) ** 2, None
    frequency = np.average([peak.frequency for peak in seen.values()], weights=weights)
    peaks = tuple(seen.get(k) for k in range(len(scans)))
    elements = tuple(peak.matrix_element if peak else None for peak in peaks)
    return Transition(float(frequency), error, elements, peaks)


def table(result: Transitions) -> Table:
    by_scan = zip(*(transition.matrix_elements for transition in result))
    return [
        field_column(result, "frequency", ".5f"),
        field_column(result, "frequency_error", ".5f", "± frequency"),
        *(Column(f"element in scan {k}", values, ".4f") for k, values in enumerate(by_scan)),
    ]


def report(result: Transitions) -> Iterator[str | Table]:
    yield counted(len(result), "transition")
    yield [column for column in table(result) if set(column.values) != {None}]


def draw(figure: "Figure", result: Transitions) -> None:
    axes = figure.subplots()
    frequencies, _, *scans = (np.array(column.values, float) for column in table(result))
    for k, (elements, marker) in enumerate(zip(scans, cycle("os^Dv"))):
        axes.vlines(frequencies, 0, elements, color="0.8", lw=1, zorder=0)
        axes.plot(frequencies, elements, marker, fillstyle="none", label=f"scan {k}")
    axes.set(xlabel="frequency", ylabel="matrix element", ylim=(0, None))
    if scans:
        axes.legend()
    figure.suptitle(counted(len(result), "transition"))
