"""The operator on each site whose correlation a kind of response is."""

from dataclasses import dataclass

from fermiloom.models.model import Model
from fermiloom.states.actions import Action
from fermimap.naming import lookup

KINDS = ("particle", "spin", "charge")


@dataclass(frozen=True)
class Kind:
    """`O_i = sum_s weights[s] A_p`, with `p = width * i + s`, for each `A` of `actions`."""

    name: str
    actions: tuple[Action, ...]
    weights: tuple[float, ...]
    width: int

    def modes(self, n_sites: int) -> list[int]:
        """Those that the operators act on, site by site."""
        return [self.width * i + s for i in range(n_sites) for s in range(len(self.weights))]


def kind_of(name: str | None, model: Model) -> Kind:
    """By default the particles of a model of fermions, and the spin of one of spins."""
    name = lookup(
        "kind", ("particle" if model.fermionic else "spin") if name is None else name, KINDS
    )
    width = 2 if model.spinful else 1
    if not model.fermionic:
        if name != "spin":
            raise ValueError(f"{model.name} has spins, and no {name} response; use --kind spin")
        return Kind(name, (Action.PARITY,), (1 / 2,), 1)
    if name == "particle":
        return Kind(name, (Action.CREATE, Action.DESTROY), (1,), width)
    if name == "charge":
        return Kind(name, (Action.PARITY,), (-1 / 2,) * width, width)
    if not model.spinful:
        raise ValueError(f"{model.name} is not known to have spin; use --kind charge or particle")
    return Kind(name, (Action.PARITY,), (-1 / 4, 1 / 4), 2)
