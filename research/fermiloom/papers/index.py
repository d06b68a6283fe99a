"""The page that puts each picture beside its caption, its parameters and its differences."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from fermiloom.papers.figure import PaperFigure
from fermiloom.papers.registry import citation
from fermiloom.webpage import Markup, page, tag

_STYLE = """
nav a, .files a { margin-right: 0.8rem; display: inline-block; }
h2 { margin: 2.5rem 0 0; text-transform: capitalize; }
h3 { margin: 0; }
h4 { margin: 1rem 0 0.2rem; }
figure { display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); gap: 2rem;
         margin: 0; padding: 1.5rem 0; border-top: 1px solid #ccc; break-inside: avoid; }
table { font-size: 0.9em; }
th, td { text-align: left; vertical-align: top; padding: 0.1rem 1rem 0.1rem 0; }
th { font-weight: normal; color: #555; min-width: 9rem; }
td { overflow-wrap: anywhere; }
ul { margin: 0; padding-left: 1.2rem; }
@media (max-width: 55rem) { figure { grid-template-columns: minmax(0, 1fr); } }
"""


def index_page(figures: Sequence[PaperFigure]) -> str:
    """HTML with no script, which loads nothing but the pictures in its own folder."""
    body = [tag("nav", *(tag("a", figure.name, href=f"#{figure.name}") for figure in figures))]
    for paper, group in groupby(figures, key=lambda figure: figure.paper):
        body += [tag("h2", paper), tag("p", f"After {citation(paper)}."), *map(_entry, group)]
    return page("The papers' figures, as Fermiloom computes them", _STYLE, *body)


def _entry(figure: PaperFigure) -> Markup:
    name, parameters = figure.name, figure.parameters.items()
    files = tag("a", "PDF", href=f"{name}.pdf"), tag("a", "Numbers", href=f"{name}.json")
    caption = tag(
        "figcaption",
        tag("h3", f"{name}: {figure.title}"),
        tag("p", figure.caption),
        tag("h4", "Parameters"),
        tag("table", *(tag("tr", tag("th", k), tag("td", _text(v))) for k, v in parameters)),
        tag("h4", "How it differs from the paper"),
        tag("ul", *(tag("li", difference) for difference in figure.differences)),
        tag("p", *files, class_="files"),
    )
    picture = tag("img", src=f"{name}.png", alt=figure.title)
    return tag("figure", tag("a", picture, href=f"{name}.png"), caption, id=name)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key} = {_text(item)}" for key, item in value.items())
    return ", ".join(map(_text, value)) if isinstance(value, list | tuple) else str(value)
