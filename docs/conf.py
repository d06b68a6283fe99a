"""The manual as a site. `scripts/docs` builds it."""

import re

from docutils import nodes
from latex2mathml.converter import convert

from fermiloom import __version__

project, version, copyright = "Fermiloom", __version__, "the Fermiloom authors"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_output_stderr = "remove"  # Progress, which only a slow machine shows.

default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"Fermiloom {version}"
html_math_renderer = "mathml"
html_show_sourcelink = False
copybutton_prompt_text = "$ "

_PAGE = re.compile(r"^\| \[[^]]+\]\(([\w/-]+)\.md\)", re.MULTILINE)


def mathml(translator, node):
    """Browsers draw MathML themselves, so the site needs no network."""
    is_block = isinstance(node, nodes.math_block)
    markup = convert(node.astext(), display="block" if is_block else "inline")
    block = f'<div style="margin: 1em 0; overflow-x: auto; padding: 0.2em">{markup}</div>'
    translator.body.append(block if is_block else markup)
    raise nodes.SkipNode


def expand(app, name, source):
    """Add what would be clutter in the repository: the sidebar's tree, and the docstrings."""
    outside = r"\[([^]]+)\]\(\.\./(CONTRIBUTING\.md)[^)]*\)"
    source[0] = re.sub(outside, r"\1 (`\2` in the repository)", source[0])
    if name == "index":
        for section in source[0].split("\n## ")[1:]:
            caption, pages = section.partition("\n")[0], "\n".join(_PAGE.findall(section))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{pages}\n```\n"
    if name == "examples/README":
        notebooks = "\n".join(re.findall(r"\]\(([\w-]+)\.ipynb\)", source[0]))
        source[0] += f"\n```{{toctree}}\n:hidden:\n{notebooks}\n```\n"
    if name == "api":
        source[0] = re.sub(r"^- (`.+?`)$", documented, source[0], flags=re.MULTILINE | re.DOTALL)


def documented(listed):
    lines = []
    for name in re.findall(r"`([\w.]+)`", listed[1]):
        is_class = name.rpartition(".")[2][0].isupper()
        members = "\n   :members:" * is_class
        lines.append(f".. auto{'class' if is_class else 'function'}:: {name}{members}\n")
    return "```{eval-rst}\n" + "\n".join(lines) + "```\n"


def as_restructured_text(app, what, name, thing, options, lines):
    """In a docstring, an indented paragraph is a formula, and code may take a plural."""
    text = re.sub(r"\n\n(?=    \S)", "\n\n::\n\n", "\n".join(lines))
    lines[:] = re.sub(r"(`[\w.]+`)(?=[a-z])", r"\1\\ ", text).split("\n")


def setup(app):
    app.add_html_math_renderer("mathml", (mathml, None), (mathml, None))
    app.connect("source-read", expand)
    app.connect("autodoc-process-docstring", as_restructured_text, priority=400)
