"""Looking up a name that a person typed."""

from collections.abc import Iterable
from difflib import get_close_matches


def lookup(kind: str, name: str, choices: Iterable[str]) -> str:
    """Return `name` if it is among `choices`; otherwise refuse it and suggest the nearest."""
    known = list(choices)
    if name in known:
        return name
    nearest = get_close_matches(str(name).lower(), known, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? Choose" if nearest else "choose"
    raise ValueError(f"unknown {kind} {name!r}; {hint} from {', '.join(known)}")
