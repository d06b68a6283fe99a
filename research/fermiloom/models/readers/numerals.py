"""Numbers as people and programs write them."""

import re


def parse_number(text: str) -> complex | None:
    """Read 0.5, 0,5, 5D-1, (1+2j) or 1+2i; None if it is no number. It may not be finite."""
    if "_" in text:
        return None
    try:
        value = complex(text)
    except ValueError:
        text = re.sub(r" ?([-+]) ?", r"\1", " ".join(text.lower().split()))
        text = re.sub(r"(?<=[\d.])i", "j", text.replace(",", ".").replace("d", "e"))
        try:
            value = complex(text)
        except ValueError:
            return None
    # Python reads a lone "j" as a number, but in a file it is a name.
    if text.strip(" ()+-").lower() == "j":
        return None
    return value if value.imag else value.real
