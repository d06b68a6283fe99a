"""A comparison as one HTML page that holds its own pictures."""

from base64 import b64encode
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fermiloom.circuits.layout_drawing import draw_layout
from fermiloom.circuits.layout_sketch import model_graph
from fermiloom.circuits.system import System
from fermiloom.plotting import saved_figure
from fermiloom.progress import track
from fermiloom.studies.compare import wording
from fermiloom.studies.compare.plots import draw_costs, draw_weights
from fermiloom.studies.compare.result import Comparison
from fermiloom.version import __version__
from fermiloom.webpage import Markup, page, tag

SUFFIXES = (".html", ".htm")

# Beyond these a drawing is slow, and too crowded to read.
_MOST_MODES = 300
_MOST_BONDS = 800

_STYLE = """
body { max-width: 66rem; }
h2 { margin: 2.2rem 0 0.4rem; }
.wide { overflow-x: auto; }
th, td { text-align: right; padding: 0.25rem 0.8rem; border-bottom: 1px solid #ddd;
         font-variant-numeric: tabular-nums; }
th:first-child, .reason { text-align: left; }
tbody th { font-weight: normal; white-space: nowrap; }
.reason, .note { color: #555; }
.best { font-weight: bold; background: #E3F1FA; }
pre { background: #f4f4f4; padding: 0.8rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.layouts { display: grid; gap: 1.5rem;
           grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); }
figure { margin: 0; border-top: 1px solid #ddd; padding-top: 0.4rem; break-inside: avoid; }
"""


def content(result: Comparison) -> str:
    """The weights and layouts are drawn only if the result has kept its systems."""
    systems, command = result.systems, result.call
    notes = [wording.step_note(result), *([wording.device_note(result)] if result.device else [])]
    return page(
        wording.title(result),
        _STYLE,
        tag("ul", *(tag("li", line) for line in wording.verdict(result))),
        tag("div", _table(result), class_="wide"),
        *(tag("p", note, class_="note") for note in notes),
        *(_pictures(result, systems) if result.rows else ()),
        tag("h2", f"Made by Fermiloom {__version__}"),
        *([tag("pre", command)] if command else []),
    )


def _table(result: Comparison) -> Markup:
    costs, best, lines = wording.costs(result), vars(result.best), []
    schemes = ["scheme"] if result.ranking else []
    for row in result.ranked_rows:
        cells = [tag("th", row.encoding)]
        for cost in costs:
            if (value := getattr(row, cost)) is None:
                cells.append(_reason(vars(row)["note"], len(costs) + len(schemes) + 1 - len(cells)))
                break
            look = {"class_": "best"} if row.encoding in best.get(cost, ()) else {}
            cells.append(tag("td", format(value, wording.style(cost)), **look))
        else:
            cells += [_reason(vars(row)[key], 1) for key in schemes]
        lines.append(tag("tr", *cells))
    for skip in result.skipped:
        lines.append(tag("tr", tag("th", skip.encoding), _reason(skip.reason, len(costs))))
    names = [tag("th", heading) for heading in ["encoding", *costs.values()]]
    headings = tag("tr", *names, *(tag("th", key, class_="reason") for key in schemes))
    return tag("table", tag("thead", headings), tag("tbody", *lines))


def _reason(text: str, columns: int) -> Markup:
    return tag("td", text, colspan=columns, class_="reason")


def _pictures(result: Comparison, systems: Sequence[System]) -> Iterator[Markup]:
    yield tag("h2", "Costs")
    yield tag("p", "Dark bars are the best.", class_="note")
    yield _picture("Each encoding's costs, as bars", draw_costs, result, wording.costs(result))
    if not systems:
        advice = "For weights and layouts too, give the report's name to compare as its output."
        yield tag("p", advice, class_="note")
        return
    yield tag("h2", "Pauli weights")
    yield tag("p", "How many terms act on each number of qubits.", class_="note")
    yield _picture("Each encoding's histogram of Pauli weights", draw_weights, systems)
    yield tag("h2", "Layouts")
    yield from _layouts(result, systems)


def _layouts(result: Comparison, systems: Sequence[System]) -> Iterator[Markup]:
    model = systems[0].model
    graph, copies = model_graph(model)
    if not 0 < model.size <= _MOST_MODES or copies * len(graph.edges) > _MOST_BONDS:
        limit = f"Layouts are drawn for 1 to {_MOST_MODES} modes and up to {_MOST_BONDS} bonds."
        yield tag("p", limit, " Compare a smaller model of the same shape.", class_="note")
        return
    if graph is not model.lattice:
        yield tag(
            "p",
            "With no lattice, the bonds are the couplings between pairs of modes.",
            class_="note",
        )
    if result.tapered:
        yield tag("p", "Each encoding is drawn as it is before tapering.", class_="note")
    figures = []
    for system in track(systems, "drawings"):
        name = system.encoding.name
        drawing = _picture(f"The layout of {name}", draw_layout, system)
        figures.append(tag("figure", tag("figcaption", tag("b", name)), drawing))
    yield tag("div", *figures, class_="layouts")


def _picture(description: str, draw: Callable[..., None], *arguments: Any) -> Markup:
    """As pixels, whose size does not grow with the number of things drawn."""
    from PIL import Image

    with TemporaryDirectory() as folder:
        path = Path(folder, "picture.png")
        with saved_figure(path) as figure:
            draw(figure, *arguments)
        with Image.open(path) as image:
            small = image.convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
        small.save(path)
        data = b64encode(path.read_bytes()).decode()
    # Pictures are saved at 160 pixels an inch, and shown at 100.
    width = round(small.width / 1.6)
    return tag("img", src=f"data:image/png;base64,{data}", alt=description, width=width)
