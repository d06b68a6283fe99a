"""How does a Fock state evolve under `exp(-i H t)`?"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fermiloom.circuits.formulas import check_formula, schedule
from fermiloom.circuits.system import System, encode_model
from fermiloom.models.load import load_model
from fermiloom.models.model import Model
from fermiloom.models.states import initial_bits
from fermiloom.progress import track
from fermiloom.simulation import qsim
from fermiloom.simulation.distributions import Distribution, classical_fidelity, distribution
from fermiloom.simulation.states import State, thread_count
from fermiloom.simulation.subspace.dynamics import exact_states
from fermiloom.studies.options import listed, require_whole
from fermimap.memory import require_memory
from fermimap.naming import lookup
from fermimap.paulis import PauliSum


@dataclass(frozen=True)
class Evolution:
    """`populations[k, i]` is the chance that mode or spin `i` reads 1 at `times[k]`.

    With shots, populations are sampled, `probabilities` are the shares of the decoded bit strings
    at the final time, and `fidelity` is `(sum sqrt(p q))^2` between those and exact evolution.
    The raw fields are the same before mitigation, and `kept` is the share of shots that it kept.
    """

    model: str
    encoding: str | None
    backend: str
    qubits: int
    initial: str
    labels: tuple[str, ...]
    times: np.ndarray
    populations: np.ndarray
    observables: dict[str, np.ndarray]
    shots: int | None = None
    probabilities: Distribution | None = None
    raw_probabilities: Distribution | None = None
    fidelity: float | None = None
    raw_fidelity: float | None = None
    kept: float | None = None


def evolve(
    model: Any,
    *,
    encoding: str | None = None,
    mode_order: Any = "auto",
    initial: str | Sequence[int] | None = None,
    time: float = 1.0,
    steps: int = 10,
    order: int = 2,
    backend: str = "qsim",
    shots: int | None = None,
    seed: int = 0,
    observe: Any = None,
    threads: int | None = None,
    **model_options: Any,
) -> Evolution:
    """Evolve a Fock state, and record populations and observables after every step.

    Args:
        model: A model, its name or file, or an OpenFermion operator.
        encoding: An encoding's name; by default Jordan-Wigner.
        mode_order: `"auto"`, `"natural"` or a permutation.
        initial: A bit string with mode 0 on the left, `"neel"` or `"hf"`.
        time: The final time.
        steps: The number of Trotter steps.
        order: The product formula's order: 1, or any even number.
        backend: `"qsim"`, or `"exact"` for evolution without Trotter error.
        shots: Sample this many measurements at each time.
        seed: Seeds the sampling.
        observe: `"energy"`, operator files or operators; or a mapping from names to those.
        threads: By default, every core.
        **model_options: As for `load_model`.
    """
    check_formula(time, steps, order)
    lookup("back end", backend, ["qsim", "exact"])
    if shots is not None:
        require_whole("the number of shots", shots)
    rng, threads = (
        np.random.default_rng(require_whole("the seed", seed, 0, 2**63)),
        thread_count(threads),
    )
    model = load_model(model, **model_options)
    bits = initial_bits(model, initial)
    require_memory(8 * (steps + 1) * (model.size + 1), f"a record of {steps:,} steps", "use fewer")
    occupied = np.flatnonzero(bits).tolist()
    system = encode_model(model, encoding, mode_order)
    observables = _observables(system, observe)

    states: Iterator[State]
    if backend == "exact":
        states = exact_states(system, occupied, time / steps, threads)
    else:
        qsim.require_state_vector(system.n_qubits, "use a smaller system, or the exact back end")
        backend = qsim.engine_name()
        step = schedule(system.layers, time / steps, 1, order)
        states = qsim.trotter_states(system, occupied, step, threads)

    populations = np.empty((steps + 1, model.size))
    values = {name: np.empty(steps + 1) for name in observables}
    for k, state in enumerate(track(islice(states, steps + 1), "steps", steps + 1)):
        if shots is None:
            populations[k] = state.populations(system.encoding.parities)
        else:
            outcomes, counts = state.sample(shots, rng)
            outcomes = system.encoding.decode(outcomes)
            populations[k] = counts @ outcomes / shots
        for name, observable in observables.items():
            values[name][k] = state.expectation(observable)

    sampled: dict[str, Any] = {}
    if shots is not None:
        shares, exact = (
            distribution(outcomes, counts),
            exact_distribution(system, occupied, time, threads),
        )
        fidelity = None if exact is None else classical_fidelity(shares, exact)
        sampled = {"probabilities": shares, "raw_probabilities": shares, "kept": 1.0}
        sampled |= {"shots": shots, "fidelity": fidelity, "raw_fidelity": fidelity}
    return Evolution(
        model.name,
        system.encoding_name,
        backend,
        system.n_qubits,
        "".join(map(str, bits)),
        _labels(model),
        np.linspace(0, time, steps + 1),
        populations,
        values,
        **sampled,
    )


def exact_distribution(
    system: System, occupied: Sequence[int], time: float, threads: int
) -> Distribution | None:
    """The distribution of decoded bit strings under exact evolution, if that fits in memory."""
    try:
        _, state = islice(exact_states(system, occupied, time, threads), 2)
    except ValueError as error:
        warnings.warn(f"no fidelity is given, since exact evolution failed: {error}", stacklevel=2)
        return None
    bits = system.encoding.decode(state.bits(np.arange(len(state.amplitudes))))
    return distribution(bits, abs(state.amplitudes) ** 2)


def _observables(system: System, observe: Any) -> dict[str, PauliSum]:
    if not isinstance(observe, Mapping):
        items = [] if observe is None else listed(observe)
        observe = {
            str(item) if isinstance(item, str | PathLike) else f"observable {k}": item
            for k, item in enumerate(items)
        }
    encoded = {}
    for name, item in observe.items():
        if isinstance(item, str) and not Path(item).exists():
            lookup("observable or file", item, ["energy"])
        is_energy = isinstance(item, str) and item == "energy"
        encoded[name] = (
            system.hamiltonian if is_energy else system.observable(load_model(item), name)
        )
    return encoded


def _labels(model: Model) -> tuple[str, ...]:
    spins = "↑↓" if model.spinful else [""]
    names = model.lattice.site_names if model.lattice else None
    return tuple(
        f"{site}{spin}" for site in names or range(model.size // len(spins)) for spin in spins
    )
