"""A double of IBM's service, which runs its jobs on a fake device."""

import pytest
import qiskit_ibm_runtime as runtime
from qiskit_ibm_runtime.exceptions import RuntimeJobFailureError, RuntimeJobNotFound

from fermiloom.hardware import devices


@pytest.fixture(autouse=True)
def job_folders_stay_out_of_the_checkout(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


class RemoteJob:
    instance = "an instance"

    def __init__(self, service, local):
        self.service, self.local, self.name = service, local, f"job-{len(service.jobs)}"

    def job_id(self):
        return self.name

    def status(self):
        return "ERROR" if self.name in self.service.failing else "DONE"

    def result(self):
        if self.name in self.service.interrupted:
            self.service.interrupted.remove(self.name)
            raise KeyboardInterrupt
        if self.name in self.service.failing:
            raise RuntimeJobFailureError("the fridge is warm")
        return self.local.result()


class Service:
    def __init__(self):
        self.jobs, self.failing, self.interrupted = {}, set(), set()
        self.twin, self.dead, self.submitted = "fake_manila", [], []

    def backend(self, name, use_fractional_gates=False):
        device = devices.load_device(self.twin)
        for a, b in self.dead:
            device.target["cx"][a, b].error = device.target["cx"][b, a].error = 1.0
        device.service = self
        return device

    def job(self, name):
        if name not in self.jobs:
            raise RuntimeJobNotFound(name)
        return self.jobs[name]

    def remote(self, run):
        def submit(primitive, *args, **options):
            # A real device takes no seed, so the double must bring its own.
            primitive.options.simulator.seed_simulator = len(self.jobs)
            self.submitted.append(args[0])
            return self.accept(run(primitive, *args, **options))

        return submit

    def accept(self, local):
        job = RemoteJob(self, local)
        self.jobs[job.name] = job
        return job


@pytest.fixture
def service(monkeypatch):
    service = Service()
    monkeypatch.setattr(devices, "connect", lambda: service)
    for primitive in (runtime.Sampler, runtime.Estimator):
        monkeypatch.setattr(primitive, "run", service.remote(primitive.run))
    return service
