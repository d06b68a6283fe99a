"""IBM's servers in memory, under the library's own service, back ends, Sampler and jobs.

The `service` fixture gives one. It opens no socket.

Devices
    `ibm_NAME` has the files of `fake_NAME`, so `ibm_boston` is a Heron of 156 qubits, and
    `ibm_double` has those of `service.twin`. `service.dead` lists couplers of error 1, and
    `service.retired` names devices that are gone.
Shots
    Aer runs a job with the fake device's noise, unless the test supplies the shots:
    `service.respond = lambda circuit, shots: bits`. It is called for every circuit, readout
    calibrations included, as that was given to the Sampler: in the device's gates, not yet twirled
    or decoupled. `bits[shot, k]` is classical bit `k`. `classical` answers as a perfect device
    would whose only gates were X, which is right for the calibrations.
Records
    Jobs are named `job-0`, `job-1`, ... `service.jobs` holds each one's `Request`, and
    `service.submitted` the circuits of each.
Mishaps
    Put a job's name, before it is made, in `failing`, `too_long` (error 1305), `empty` (done, with
    no result), `lost` (taken, but the reply never arrives), `refused` (not taken, once) or
    `interrupted` (Ctrl-C while its result is fetched, once).
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor import version_2_0 as schema
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import QiskitRuntimeService, RuntimeEncoder
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.fake_provider.executor.run_quantum_program import run_quantum_program
from qiskit_ibm_runtime.options_models.simulator import SimulatorOptions
from qiskit_ibm_runtime.quantum_program.converters import converters_2_0 as converters

from fermiloom.hardware import devices

INSTANCE = "crn:v1:in-memory"


@dataclass
class Request:
    """A job as the servers hold it."""

    device: str
    program: str
    params: dict | None = None
    circuits: list = field(default_factory=list)
    tags: list = field(default_factory=list)
    max_execution_time: int | None = None
    cancelled: bool = False
    reply: str | None = None

    @property
    def quantum_program(self):
        model = schema.ParamsModel.model_validate(self.params)
        return converters.quantum_program_from_2_0(model)[0]

    @property
    def executions(self):
        """What IBM's limit counts."""
        program = self.quantum_program
        return program.shots * sum(int(np.prod(item.shape)) for item in program.items)


def classical(circuit, shots):
    """Each measured qubit reads the parity of the X gates on it."""
    flipped, bits = set(), np.zeros((shots, circuit.num_clbits), bool)
    for step in circuit.data:
        if step.name == "x":
            flipped ^= set(step.qubits)
        elif step.name == "measure":
            bits[:, circuit.find_bit(step.clbits[0]).index] = step.qubits[0] in flipped
    return bits


class Service:
    """It stands where the library's `RuntimeClient` would."""

    _instance = INSTANCE

    def __init__(self):
        self.twin, self.dead, self.retired, self.respond = "fake_manila", [], set(), None
        self.jobs, self.submitted, self.offered = {}, [], []
        self.failing, self.too_long, self.empty = set(), set(), set()
        self.lost, self.refused, self.interrupted = set(), set(), set()

    def connect(self):
        """The library's service, as it is after signing in."""
        client = object.__new__(QiskitRuntimeService)
        vars(client).update(
            _account=SimpleNamespace(instance=INSTANCE),
            _channel="ibm_quantum_platform",
            _default_instance=True,
            _instance_auto=False,
            _saved_instances=[],
            _active_api_client=self,
            _api_clients={INSTANCE: self},
            _backend_configs={},
            _backends_info_per_instance={},
            _backend_instance_groups=[],
        )
        return client

    def hold(self, name, result, device="ibm_double"):
        """Have a finished job from earlier, with this `PrimitiveResult`."""
        self.jobs[name] = Request(device, "sampler", reply=json.dumps(result, cls=RuntimeEncoder))

    def list_backends(self, *_):
        names = {"ibm_double", *(n.replace("fake_", "ibm_") for n in devices._fake_devices())}
        return [{"name": name} for name in sorted(names - self.retired)]

    def backend_configuration(self, backend_name, **_):
        if backend_name in self.retired:
            raise RequestsApiError("no such device", 404)
        return self._file(backend_name, "conf_filename")

    def backend_properties(self, name, **_):
        properties, dead = self._file(name, "props_filename"), set(map(frozenset, self.dead))
        for gate in properties["gates"]:
            for figure in gate["parameters"]:
                if figure["name"] == "gate_error" and frozenset(gate["qubits"]) in dead:
                    figure["value"] = 1.0
        return properties

    def backend_status(self, name):
        state = {"operational": True, "pending_jobs": 0, "status_msg": "active"}
        return {"backend_name": name, "backend_version": "1.0.0", **state}

    def cloud_usage(self):
        return {}

    def program_run(self, program_id, backend_name, params, job_tags, max_execution_time, **_):
        name = f"job-{len(self.jobs)}"
        if _once(self.refused, name):
            raise RequestsApiError("the service is busy", 503)
        self.submitted.append(self.offered)
        self.jobs[name] = Request(
            backend_name, program_id, params, self.offered, job_tags or [], max_execution_time
        )
        if name in self.lost:
            raise RequestsApiError("the connection was reset")
        return {"id": name, "backend": backend_name}

    def job_get(self, job_id, **_):
        if job_id not in self.jobs:
            raise RequestsApiError("no such job", 404)
        job, state = self.jobs[job_id], {"status": "Completed"}
        if job.cancelled:
            state = {"status": "Cancelled"}
        elif job_id in self.failing:
            state = {"status": "Failed", "reason": "the fridge is warm"}
        elif job_id in self.too_long:
            state = {"status": "Cancelled", "reason": "RAN TOO LONG", "reason_code": 1305}
        known = {"id": job_id, "backend": job.device, "program": {"id": job.program}}
        return known | {"tags": job.tags, "state": state}

    def jobs_get(self, limit, skip, job_tags, descending, **_):
        found = [name for name, job in self.jobs.items() if set(job_tags or ()) <= set(job.tags)]
        page = found[:: -1 if descending else 1][skip : skip + limit]
        return {"jobs": list(map(self.job_get, page)), "count": len(found)}

    def job_cancel(self, job_id):
        self.jobs[job_id].cancelled = True

    def job_results(self, job_id):
        if _once(self.interrupted, job_id):
            raise KeyboardInterrupt
        if job_id in self.failing | self.too_long | self.empty:
            return ""
        job = self.jobs[job_id]
        job.reply = job.reply or self._reply(job, seed=list(self.jobs).index(job_id))
        return job.reply

    def _reply(self, job, seed):
        program = job.quantum_program
        if self.respond:
            pairs = zip(job.circuits, program.items, strict=True)
            items = [self._supplied(circuit, item, program.shots) for circuit, item in pairs]
        else:
            for item in program.items:
                if hasattr(item, "samplex"):
                    item.samplex.finalize()
            aer = AerSimulator.from_backend(self._fake(job.device)())
            items = run_quantum_program(aer, program, SimulatorOptions(seed_simulator=seed))
        tensors = (
            {name: CompressedTensorModel.from_numpy(array) for name, array in item.items()}
            for item in items
        )
        return schema.QuantumProgramResultModel(
            data=[{"results": each, "metadata": {}} for each in tensors],
            metadata={"chunk_timing": []},
            passthrough_data=converters.passthrough_data_to_2_0(program.passthrough_data),
            semantic_role=program._semantic_role,
        ).model_dump_json()

    def _supplied(self, circuit, item, shots):
        bits = np.asarray(self.respond(circuit, shots * int(np.prod(item.shape))), bool)
        bits = bits.reshape(*item.shape, shots, circuit.num_clbits)
        places = {r.name: [circuit.find_bit(bit).index for bit in r] for r in circuit.cregs}
        return {name: np.ascontiguousarray(bits[..., where]) for name, where in places.items()}

    def _fake(self, name):
        twin = self.twin if name == "ibm_double" else name.replace("ibm_", "fake_")
        return devices._fake_devices()[twin]

    def _file(self, name, kind):
        fake = self._fake(name)
        content = json.loads((Path(fake.dirname) / getattr(fake, kind)).read_text())
        return content | {"backend_name": name}


def _once(names, name):
    found = name in names
    names.discard(name)
    return found
