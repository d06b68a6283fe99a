"""The auxiliary-fermion encoding."""

from fermimap.auxiliary.encoding import build as build

__all__: list[str] = []
