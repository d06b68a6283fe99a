"""Correlations in time, as an experiment with the product formula `U` would measure them.

    C_pq(t) = <0| U(t)+ O+_p U(t) O_q |0>

The ground state is no eigenstate of `U`, so it is evolved too, and no energy is put in by hand.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.observables.measuring import Meter
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench, Settings
from fermiloom.simulation.registry import choose, default_mode_order, simulator
from fermiloom.simulation.simulator import Simulator
from fermiloom.simulation.subspace.basis import format_count
from fermiloom.simulation.threads import thread_count
from fermiloom.states.actions import Action
from fermiloom.states.products import FockState
from fermiloom.states.slater import Slater
from fermiloom.states.state import Reader, State
from fermiloom.studies.response.ground import sector_bits
from fermimap.memory import require_memory

_STATES_AT_ONCE = 1 << 22
# Looser than a quench's, since the broadening hides the late times, at which the errors gather.
_TRUNCATION, _BOND_DIMENSION = 1e-3, 64


class Source(NamedTuple):
    """The operator `O_q` that excites the ground state."""

    action: Action
    mode: int


@dataclass(frozen=True, eq=False)
class Runner:
    """Runs the formula of `quench` on `engine` from any start, in the encoding a user named."""

    quench: Quench
    engine: Simulator
    encoding: Any
    mode_order: Any
    _systems: dict[tuple[int, ...], System] = field(default_factory=dict, init=False, repr=False)

    def system(self, start: State) -> System:
        """An encoding that holds one parity sector is built again for each."""
        system = self.quench.system
        if not system.encoding.fixed_parities:
            return system
        bits = np.array(start.anchor)
        sector = tuple(int(bits[list(s)].sum() % 2) for s in system.encoding.fixed_parities)
        if sector not in self._systems:
            self._systems[sector] = encode_model(
                system.model, self.encoding, self.mode_order, initial=start
            )
        return self._systems[sector]

    def evolved(self, start: State) -> Iterator[State]:
        """The start, and the state after each step."""
        quench = replace(self.quench, system=self.system(start), start=start)
        if isinstance(start, Slater) and not len(start.orbitals):
            return simulator("subspace").evolved(quench)  # No orbital could carry its phase.
        if self.engine.states:
            return self.engine.evolved(quench)
        readings: Iterator[Any] = self.engine.read(quench, Meter(start.size, {}))
        return (reading.state for reading in readings)


def runner_for(
    model: Model, backend: str, encoding: Any, mode_order: Any, threads: Any, settings: Settings
) -> Runner:
    """With the back end that suits the sector of the model's default start."""
    mode_order = default_mode_order(backend) if mode_order is None else mode_order
    start, meter = FockState(sector_bits(model), model.fermionic), Meter(model.size, {})
    system = encode_model(model, encoding, mode_order, initial=start)
    quench = Quench(system, start, Formula(), thread_count(threads), settings)
    engine = choose(quench, meter, None, backend)
    if not (engine.states or engine.ground):
        raise ValueError(
            f"response needs states, and the {engine.name} back end holds none; use subspace on a "
            "small system, mps on a chain or a ladder, or gaussian for free fermions"
        )
    if engine.has_amplitudes:  # Three runs side by side, their Fock states, and the tables between.
        require_memory(
            quench.most_states * (256 + 9 * model.n_sites),
            f"the response of {format_count(quench.most_states)} states",
            "use a smaller system, or --backend mps on a chain or a ladder",
        )
    if engine.approximate:
        truncation = _TRUNCATION if settings.truncation is None else settings.truncation
        settings = Settings(truncation, settings.bond_dimension or _BOND_DIMENSION)
    return Runner(replace(quench, settings=settings), engine, encoding, mode_order)


def correlations(
    runner: Runner, states: Sequence[State], sources: Sequence[Source], modes: Sequence[int]
) -> np.ndarray:
    """The mean of `C` over the states, as `[run, source, p, time]`.

    An approximate back end has a second, coarser run.
    """
    times, runs = runner.quench.formula.steps + 1, 1 + runner.engine.approximate
    what = f"a record of {len(sources) * len(modes):,} correlations at {times:,} times"
    remedy = "raise the broadening, or give fewer steps or sites"
    require_memory(64 * runs * len(sources) * len(modes) * times, what, remedy)
    total = np.zeros((runs, len(sources), len(modes), times), complex)
    # Those that run side by side share one evolution of the ground state.
    batch = max(2, _STATES_AT_ONCE // runner.quench.most_states)
    work = [(state, first) for state in states for first in range(0, len(sources), batch)]
    rows = (
        (first, step, values)
        for state, first in work
        for step, values in enumerate(_batch(runner, state, sources[first : first + batch], modes))
    )
    for first, step, values in track(rows, "steps", len(work) * times):
        total[:, first : first + batch, :, step] += values
    return total / len(states)


def _batch(
    runner: Runner, ground: State, sources: Sequence[Source], modes: Sequence[int]
) -> Iterator[np.ndarray]:
    excited = {k: found for k, source in enumerate(sources) if (found := ground.applied(*source))}
    factors = {k: factor for k, (factor, _) in excited.items()}
    kets = {k: runner.evolved(excited.pop(k)[1]) for k in factors}
    readers: dict[int, Reader] = {}
    for bra in runner.evolved(ground):
        values = np.zeros((1 + runner.engine.approximate, len(sources), len(modes)), complex)
        for k, run in kets.items():
            ket = next(run)
            if k not in readers:
                readers[k] = bra.reader(sources[k].action.adjoint, modes, ket)
            values[:, k] = factors[k] * readers[k](bra, ket)
            if bra.rough and ket.rough:
                values[-1, k] = factors[k] * readers[k](bra.rough, ket.rough)
        yield values
