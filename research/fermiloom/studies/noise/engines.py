"""Choosing the encodings that can run, and one engine for them all."""

from collections.abc import Iterable

from fermiloom.circuits.preparation import require_held
from fermiloom.circuits.system import System
from fermiloom.hardware.chips import require_qubits
from fermiloom.models.model import Model
from fermiloom.progress import track
from fermiloom.simulation.noise.amplitudes import Amplitudes
from fermiloom.simulation.noise.gaussian import Gaussian
from fermiloom.states.products import FockState
from fermiloom.studies.candidates import Skipped
from fermiloom.studies.noise.experiments import Built, Plan, build
from fermiloom.studies.noise.interaction import is_free
from fermimap.errors import NotApplicable
from fermimap.memory import require_memory


def built_for_each(
    model: Model, candidates: Iterable[System | Skipped], plan: Plan, threads: int
) -> tuple[list[Built], list[Skipped]]:
    """On the Gaussian engine if every circuit allows it, and otherwise on state vectors.

    The gates that prepare a determinant take short cuts that are not quadratic in the fermions.
    """
    gaussian = is_free(model) and isinstance(plan.start, FockState)
    systems, skipped = list[System](), list[Skipped]()
    for found in candidates:
        if isinstance(found, Skipped):
            skipped.append(found)
        elif reason := _obstacle(found, plan):
            skipped.append(Skipped(found.encoding.name, reason))
        else:
            if not gaussian:
                _require_room(found, plan, threads, _remedy(model))
            systems.append(found)
    if not systems:
        reasons = "; ".join(f"{each.encoding}: {each.reason}" for each in skipped)
        raise ValueError(f"no encoding applies to {model.name} ({reasons})")
    if gaussian:
        try:
            return [build(each, plan, Gaussian.of) for each in track(systems, "circuits")], skipped
        except NotApplicable as error:
            # Hops that are all exact quarter turns pass for Clifford gates, and hide the fermions.
            _require_room(systems[0], plan, threads, f"{error}, so change the time a little")
    return [build(each, plan, Amplitudes.of) for each in track(systems, "circuits")], skipped


def _obstacle(system: System, plan: Plan) -> str | None:
    try:
        require_held(system.encoding, plan.start)
    except NotApplicable as error:
        return str(error)
    if plan.chip is not None:
        try:
            require_qubits(plan.chip, system.n_qubits)
        except ValueError as error:
            return str(error)
    return None


def _require_room(system: System, plan: Plan, threads: int, remedy: str) -> None:
    modes = system.model.size
    rank = modes - sum(charge.modulus == 2 for charge in system.sector(plan.start))
    states = f"the noisy state of {system.model.name}, with 2^{rank} amplitudes,"
    require_memory((17 * threads + 2 * modes) << rank, states, remedy)


def _remedy(model: Model) -> str:
    if is_free(model):
        return "use a smaller model, or start from a product state such as neel, at any size"
    if model.fermionic and model.lattice is not None:
        setting = "u=0" if model.spinful else "v=0"
        return f"use a smaller model, or --set {setting}, which runs the same gates at any size"
    return "use a smaller model"
