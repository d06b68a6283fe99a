import pytest


@pytest.fixture(autouse=True)
def job_folders_stay_out_of_the_checkout(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
