"""A double of IBM's service; `service.py` says how to use it."""

import pytest
import qiskit_ibm_runtime as runtime

from fermiloom.hardware import devices
from hardware.service import Service


@pytest.fixture(autouse=True)
def job_folders_stay_out_of_the_checkout(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def service(monkeypatch):
    service, run = Service(), runtime.Sampler.run

    def watched(sampler, circuits, **options):
        service.offered = list(circuits)  # Twirling leaves only a template to be sent.
        return run(sampler, circuits, **options)

    monkeypatch.setattr(devices, "connect", service.connect)
    monkeypatch.setattr(runtime.Sampler, "run", watched)
    return service
