"""The page that puts each picture beside its caption, its parameters and its differences."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import groupby
from typing import Any

from fermiloom.papers.figure import PaperFigure
from fermiloom.papers.registry import citation

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Fermiloom: the papers' figures</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 80rem; margin: 2rem auto; padding: 0 1rem; }
a { color: #0072B2; }
nav a, .files a { margin-right: 0.8rem; display: inline-block; }
h2 { margin: 2.5rem 0 0; text-transform: capitalize; }
h3 { margin: 0; }
h4 { margin: 1rem 0 0.2rem; }
figure { display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); gap: 2rem;
         margin: 0; padding: 1.5rem 0; border-top: 1px solid #ccc; break-inside: avoid; }
img { max-width: 100%; }
table { border-collapse: collapse; font-size: 0.9em; }
th, td { text-align: left; vertical-align: top; padding: 0.1rem 1rem 0.1rem 0; }
th { font-weight: normal; color: #555; min-width: 9rem; }
td { overflow-wrap: anywhere; }
ul { margin: 0; padding-left: 1.2rem; }
@media (max-width: 55rem) { figure { grid-template-columns: minmax(0, 1fr); } }
</style>
<h1>The papers' figures, as Fermiloom computes them</h1>"""


def index_page(figures: Sequence[PaperFigure]) -> str:
    """HTML with no script, which loads nothing but the pictures in its own folder."""
    names = [escape(figure.name) for figure in figures]
    lines = [_HEAD, "<nav>", *(f'<a href="#{name}">{name}</a>' for name in names), "</nav>"]
    for paper, group in groupby(figures, key=lambda figure: figure.paper):
        lines += [f"<h2>{escape(paper)}</h2>", f"<p>After {escape(citation(paper))}.</p>"]
        for figure in group:
            lines += _entry(figure)
    return "\n".join([*lines, "</html>", ""])


def _entry(figure: PaperFigure) -> Iterator[str]:
    name, title = escape(figure.name), escape(figure.title)
    yield f'<figure id="{name}">'
    yield f'<a href="{name}.png"><img src="{name}.png" alt="{title}"></a>'
    yield f"<figcaption><h3>{name}: {title}</h3>"
    yield f"<p>{escape(figure.caption)}</p>"
    yield "<h4>Parameters</h4><table>"
    for label, value in figure.parameters.items():
        yield f"<tr><th>{escape(label)}</th><td>{escape(_text(value))}</td></tr>"
    yield "</table><h4>How it differs from the paper</h4><ul>"
    yield from (f"<li>{escape(difference)}</li>" for difference in figure.differences)
    yield f'</ul><p class="files"><a href="{name}.pdf">PDF</a> <a href="{name}.json">Numbers</a>'
    yield "</p></figcaption></figure>"


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key} = {_text(item)}" for key, item in value.items())
    return ", ".join(map(_text, value)) if isinstance(value, list | tuple) else str(value)
