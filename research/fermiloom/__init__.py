"""Digital quantum simulation of fermions and spins: encodings, circuits and dynamics.

Each command of the `fermiloom` program is a function here, with the same name and options.
Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

import fermimap  # noqa: F401  It finds Numba a cache before any kernel loads.
from fermiloom.version import __version__  # noqa: F401

_EXPORTS = {
    "Comparison": "studies.compare.result",
    "Encoded": "studies.encode.result",
    "Evolution": "studies.evolve.result",
    "Export": "studies.circuit.result",
    "Figures": "papers.result",
    "Heralded": "studies.spectrum.heralding",
    "Levels": "studies.levels.result",
    "Lifted": "studies.spectrum.degeneracy",
    "Model": "models",
    "NoiseErrors": "studies.noise.result",
    "Packet": "studies.packet.result",
    "PhaseEstimate": "studies.spectrum.phase_estimation",
    "Probes": "studies.spectrum.probes",
    "Resources": "studies.resources.result",
    "Response": "studies.response.result",
    "Result": "results.result",
    "Spectrum": "studies.spectrum.result",
    "State": "states.state",
    "Sweep": "studies.sweep.result",
    "Thermal": "studies.thermal.result",
    "Transitions": "studies.spectrum.merging",
    "TrotterErrors": "studies.trotter.result",
    "circuit": "studies.circuit.study",
    "compare": "studies.compare.study",
    "csf_model": "models.csf",
    "encode": "studies.encode.study",
    "evolve": "studies.evolve.study",
    "figures": "papers.figures",
    "ground_state": "studies.levels.study",
    "herald": "studies.spectrum.heralding",
    "hubbard": "models",
    "initial_state": "studies.starts",
    "levels": "studies.levels.study",
    "lift_degeneracy": "studies.spectrum.degeneracy",
    "load_model": "models.load",
    "load_result": "results.loading",
    "load_sweep": "studies.sweep.result",
    "merge_scans": "studies.spectrum.merging",
    "noise": "studies.noise.study",
    "packet": "studies.packet.study",
    "phase_estimation": "studies.spectrum.phase_estimation",
    "probe_together": "studies.spectrum.probes",
    "resources": "studies.resources.study",
    "response": "studies.response.study",
    "slater": "states.slater",
    "spectrum": "studies.spectrum.study",
    "spinless": "models",
    "sweep": "studies.sweep.study",
    "thermal": "studies.thermal.study",
    "trotter": "studies.trotter.study",
    "xyz": "models",
}

if TYPE_CHECKING:
    from fermiloom.models import Model as Model
    from fermiloom.models import hubbard as hubbard
    from fermiloom.models import spinless as spinless
    from fermiloom.models import xyz as xyz
    from fermiloom.models.csf import csf_model as csf_model
    from fermiloom.models.load import load_model as load_model
    from fermiloom.papers.figures import figures as figures
    from fermiloom.papers.result import Figures as Figures
    from fermiloom.results.loading import load_result as load_result
    from fermiloom.results.result import Result as Result
    from fermiloom.states.slater import slater as slater
    from fermiloom.states.state import State as State
    from fermiloom.studies.circuit.result import Export as Export
    from fermiloom.studies.circuit.study import circuit as circuit
    from fermiloom.studies.compare.result import Comparison as Comparison
    from fermiloom.studies.compare.study import compare as compare
    from fermiloom.studies.encode.result import Encoded as Encoded
    from fermiloom.studies.encode.study import encode as encode
    from fermiloom.studies.evolve.result import Evolution as Evolution
    from fermiloom.studies.evolve.study import evolve as evolve
    from fermiloom.studies.levels.result import Levels as Levels
    from fermiloom.studies.levels.study import ground_state as ground_state
    from fermiloom.studies.levels.study import levels as levels
    from fermiloom.studies.noise.result import NoiseErrors as NoiseErrors
    from fermiloom.studies.noise.study import noise as noise
    from fermiloom.studies.packet.result import Packet as Packet
    from fermiloom.studies.packet.study import packet as packet
    from fermiloom.studies.resources.result import Resources as Resources
    from fermiloom.studies.resources.study import resources as resources
    from fermiloom.studies.response.result import Response as Response
    from fermiloom.studies.response.study import response as response
    from fermiloom.studies.spectrum.degeneracy import Lifted as Lifted
    from fermiloom.studies.spectrum.degeneracy import lift_degeneracy as lift_degeneracy
    from fermiloom.studies.spectrum.heralding import Heralded as Heralded
    from fermiloom.studies.spectrum.heralding import herald as herald
    from fermiloom.studies.spectrum.merging import Transitions as Transitions
    from fermiloom.studies.spectrum.merging import merge_scans as merge_scans
    from fermiloom.studies.spectrum.phase_estimation import PhaseEstimate as PhaseEstimate
    from fermiloom.studies.spectrum.phase_estimation import phase_estimation as phase_estimation
    from fermiloom.studies.spectrum.probes import Probes as Probes
    from fermiloom.studies.spectrum.probes import probe_together as probe_together
    from fermiloom.studies.spectrum.result import Spectrum as Spectrum
    from fermiloom.studies.spectrum.study import spectrum as spectrum
    from fermiloom.studies.starts import initial_state as initial_state
    from fermiloom.studies.sweep.result import Sweep as Sweep
    from fermiloom.studies.sweep.result import load_sweep as load_sweep
    from fermiloom.studies.sweep.study import sweep as sweep
    from fermiloom.studies.thermal.result import Thermal as Thermal
    from fermiloom.studies.thermal.study import thermal as thermal
    from fermiloom.studies.trotter.result import TrotterErrors as TrotterErrors
    from fermiloom.studies.trotter.study import trotter as trotter
else:
    __all__ = list(_EXPORTS)

    def __getattr__(name: str) -> object:
        if name not in _EXPORTS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"{__name__}.{_EXPORTS[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *_EXPORTS})
