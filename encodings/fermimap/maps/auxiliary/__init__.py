"""The auxiliary-fermion encoding."""

from fermimap.maps.auxiliary.encoding import build as build

__all__: list[str] = []
