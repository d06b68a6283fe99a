"""Wave packets against closed forms and matrix exponentials, and the command."""

import json

import numpy as np
import pytest
from PIL import Image
from scipy.linalg import dft, expm

from fermiloom import packet
from fermiloom.cli import main


def test_free_gaussian_spreads_and_moves_left():
    run = packet("free", position=1, momentum=-2, width=0.8, mass=2, time=3, steps=3)
    assert run.widths[:, 0] == pytest.approx(np.hypot(0.8, run.times / 3.2), abs=1e-4)
    assert run.mean_positions[:, 0] == pytest.approx(1 - run.times, abs=1e-4)
    assert run.mean_momenta == pytest.approx(-2, abs=1e-4)


def test_coherent_state_swings_without_spreading():
    run = packet()
    assert run.mean_positions[:, 0] == pytest.approx(-3 * np.cos(run.times), abs=2e-3)
    assert run.mean_momenta[:, 0] == pytest.approx(3 * np.sin(run.times), abs=2e-3)
    assert run.widths == pytest.approx(0.5**0.5, abs=1e-3)
    assert run.energies == pytest.approx(5, abs=5e-3)


@pytest.mark.filterwarnings("ignore:the packet reaches")
@pytest.mark.parametrize("order", [1, 2])
def test_two_particles_converge_to_the_exponential(order):
    x, fourier = np.arange(-4, 4, 0.5), dft(16, "sqrtn")
    momenta = np.pi / 4 * np.r_[0:8, -8:0]
    single = fourier.conj().T @ np.diag(momenta**2 / 2) @ fourier + np.diag(x**2 / 2)
    pair = 2 / np.sqrt((x[:, None] - x) ** 2 + 1)
    hamiltonian = np.kron(single, np.eye(16)) + np.kron(np.eye(16), single) + np.diag(pair.ravel())
    start = np.kron(np.exp(-((x + 1) ** 2) / 2 + 1j * x), np.exp(-((x - 1.5) ** 2) / 2))
    start /= np.linalg.norm(start)
    exact = expm(-1j * hamiltonian) @ start
    options = {"qubits": 4, "length": 8, "position": [-1, 1.5], "momentum": [1, 0], "time": 1}
    runs = [packet(pair="coulomb:strength=2", steps=n, order=order, **options) for n in (8, 16)]
    coarse, fine = (np.linalg.norm(run.state.ravel() - exact) for run in runs)
    assert coarse / fine == pytest.approx(2**order, rel=0.1)
    assert fine < 0.09**order
    assert runs[0].energies[0] == pytest.approx((start.conj() @ hamiltonian @ start).real)


def test_every_way_to_give_a_potential_agrees(tmp_path):
    named = packet("double-well:height=1,minimum=2", time=0.1, steps=2)
    samples = (named.positions**2 / 4 - 1) ** 2
    np.savetxt(tmp_path / "v.txt", samples)
    np.save(tmp_path / "v.npy", samples)
    for potential in (lambda x: (x * x / 4 - 1) ** 2, samples, *tmp_path.iterdir()):
        assert packet(potential, time=0.1, steps=2).state == pytest.approx(named.state, abs=1e-5)


@pytest.mark.parametrize(
    ("momentum", "time", "edge"), [(-4, 1.5, "box"), (9, 0.1, "momentum grid")]
)
def test_edges_warn(momentum, time, edge):
    with pytest.warns(UserWarning, match=f"edge of the {edge}"):
        packet("free", momentum=momentum, time=time, steps=3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("x**2", "neither a file nor"),
        ("barrier:tall=1", "takes height, width, centre"),
        ("barrier:height=x", "must be a number"),
        ("double-well:minimum=0", "not finite"),
        ("--pair coulomb", "two particles"),
        ("--momentum 11", "add qubits"),
        ("--position 10", "raise the length"),
        ("--width 0.001", "too narrow"),
        ("--order 4", "order must be"),
        ("--qubits 20 --position 1,2,3", "fewer qubits"),
        ("-o packet.mp4", ".gif"),
    ],
)
def test_bad_input(arguments, message, capsys):
    assert main(["packet", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def test_samples_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="64 samples"):
        packet([1.0, 2.0])


def test_command_prints_json_and_animates(tmp_path, capsys):
    path = tmp_path / "packet.gif"
    assert main(["packet", "--time", "1", "--steps", "4", "--json", "-o", str(path)]) == 0
    assert np.shape(json.loads(capsys.readouterr().out)["densities"]) == (5, 1, 64)
    with Image.open(path) as movie:
        assert movie.n_frames == 5
