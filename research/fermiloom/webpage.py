"""HTML pages with no script, in which text stays text: anything but `Markup` is escaped."""

from html import escape

_VOID = frozenset({"img"})
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 80rem; margin: 2rem auto; padding: 0 1rem; }
a { color: #0072B2; }
h1 { overflow-wrap: anywhere; }
img { max-width: 100%; }
table { border-collapse: collapse; }"""


class Markup(str):
    """HTML that `tag` has built, and that must not be escaped again."""


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An element. A trailing underscore is dropped from an attribute's name, as in `class_`."""
    pairs = "".join(f' {key.rstrip("_")}="{escape(str(v))}"' for key, v in attributes.items())
    if name in _VOID:
        return Markup(f"<{name}{pairs}>")
    inside = "".join(c if isinstance(c, Markup) else escape(str(c)) for c in children)
    return Markup(f"<{name}{pairs}>{inside}</{name}>")


def page(title: str, style: str, *body: Markup) -> str:
    """A whole document headed by `title`, with `style` added to the project's."""
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">',
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", title),
        tag("style", Markup(_STYLE + style)),
        tag("h1", title),
        *body,
        "</html>\n",
    ]
    # A file's name need not be valid Unicode.
    return "\n".join(lines).encode(errors="backslashreplace").decode()
