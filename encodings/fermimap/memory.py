"""Refusing work that would not fit in memory, before any of it is allocated."""

import math

from fermimap.cgroups import room_in_cgroups

_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
_ALWAYS_FITS = 1 << 26


class TooLarge(ValueError):
    """Work that would not fit. A caller that knows a better `remedy` may give it instead."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}"


def available_bytes() -> int:
    """The memory that this process can still use, within the limits of its container or job."""
    import psutil

    return min([int(psutil.virtual_memory().available), *room_in_cgroups()])


def format_bytes(size: float) -> str:
    """A size in binary units, such as `32 GiB`."""
    if size >= 1024 ** len(_UNITS):
        return f"2^{math.log2(size):.0f} bytes"
    power = int(math.log2(max(size, 1))) // 10
    return f"{size / 1024**power:.4g} {_UNITS[power]}"


def require_memory(size: float, what: str, remedy: str) -> None:
    """Raise a `ValueError` that says how much `what` needs, unless `size` bytes are free."""
    if size > _ALWAYS_FITS and size > (available := available_bytes()):
        needs = f"{what} needs {format_bytes(size)} of memory"
        raise TooLarge(f"{needs}, and {format_bytes(available)} is available", remedy)
