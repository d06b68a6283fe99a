"""Counts as a job's record holds them. On a wide register, nearly every shot is a new string."""

from typing import Any

import numpy as np

from fermiloom.store import packed, unpacked

_MOST_SPELLED_OUT = 1024


def stored_counts(counts: dict[str, int]) -> dict[str, Any]:
    """The counts in order: as they are if few, and otherwise packed at eight bits a byte."""
    strings = sorted(counts)
    if len(strings) <= _MOST_SPELLED_OUT:
        return {string: counts[string] for string in strings}
    digits = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)
    return {
        "width": digits.shape[1],
        "strings": packed(np.packbits(digits == ord("1"), axis=1)),
        "counts": packed(np.array([counts[string] for string in strings], np.int64)),
    }


def counts_from(stored: dict[str, Any]) -> dict[str, int]:
    """The inverse of `stored_counts`."""
    if (width := stored.get("width")) is None:
        return stored
    digits = np.unpackbits(unpacked(stored["strings"]), axis=1, count=width) + ord("0")
    strings = map(bytes.decode, digits.view(f"S{width}").ravel().tolist())
    return dict(zip(strings, unpacked(stored["counts"]).tolist(), strict=True))
