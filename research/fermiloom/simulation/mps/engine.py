"""The product formula on a matrix product state. TeNPy is imported only once it runs."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from fermiloom.models.model import Model
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.mps.layout import layout_of
from fermiloom.simulation.mps.limits import Limits
from fermiloom.simulation.quench import Quench, Settings
from fermiloom.simulation.simulator import Reading, Shots, Simulator
from fermiloom.states.state import State

# The cost of `propagation`, which is passed on a lattice more than three sites wide.
_BREAK_EVEN, _BREAK_EVEN_WIDTH = 1e12, 3.5


def _require_library() -> None:
    if find_spec("tenpy") is None:
        raise ValueError(
            "the mps back end needs TeNPy, which is not installed: pip install physics-tenpy"
        )


def _require(quench: Quench, *_: Any) -> None:
    _require_library()
    layout = layout_of(quench.system.model)[0]
    if quench.formula.commutator:
        layers = quench.formula.block_cycle(quench.system)[0]
        monomials = (m for blocks, _ in layers for block in blocks for m in block.terms)
        if any(len(layout.cells_of(monomial)) > 2 for monomial in monomials):
            raise ValueError(
                "mps takes terms on one or two sites, and the commutator has wider ones"
            )


def _readings(quench: Quench, meter: Meter, shots: Shots | None) -> Iterator[Reading]:
    from fermiloom.simulation.mps.running import readings

    return readings(quench, meter, shots)


def _ground(model: Model, settings: Settings) -> State:
    _require_library()
    from fermiloom.simulation.mps.ground import ground_state

    return ground_state(model, Limits.of(settings))


def _cost(quench: Quench) -> float:
    """Bonds grow exponentially with the number of sites that a term reaches across."""
    _, bandwidth = layout_of(quench.system.model)
    return _BREAK_EVEN * 4.0 ** (min(bandwidth, 100) - _BREAK_EVEN_WIDTH)


SIMULATOR = Simulator(
    name="mps",
    require=_require,
    readings=_readings,
    cost=_cost,
    approximate=True,
    options=("truncation", "bond_dimension"),
    ground=_ground,
    has_amplitudes=False,
)
