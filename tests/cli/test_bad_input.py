import re
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("evolv", "mean 'evolve'"),
        ("--lattice 2 evolve", "expected a command"),
        ("evolve --step=3", "mean '--steps'"),
        ("evolve hubbard 3x2", "unexpected argument '3x2'"),
        ("evolve --steps many", "--steps.*'many'"),
        ("compare hubard", "mean .?hubbard"),
        ("compare --encodings jw,auxilary", "mean .?auxiliary"),
        ("encode --encoding jordan-winger", "mean .?jordan-wigner"),
        ("evolve --backend qsin", "mean .?qsim"),
        ("levels --lattice triangle:2x2", "mean .?triangular"),
        ("levels --set muu=1", "mean .?mu"),
        ("levels missing.txt", "missing.txt"),
        ("levels --lattice 2 --electrons 5", "5"),
        ("levels --count 0", "count"),
        ("encode --lattice 2 --mode-order 0,0,1,2", "order"),
        ("evolve --lattice 2 --initial 101", "4"),
        ("evolve --order 3", "order.*3"),
        ("evolve --time nan", "finite"),
        ("evolve --time inf", "finite"),
        ("evolve --steps 0", "steps"),
        ("evolve --shots 0", "shots"),
        ("evolve hop.txt --initial 01", "Hermitian"),
        ("levels hop.txt", "Hermitian"),
        ("evolve --lattice 5x5", r"\d [KMGTPE]i?B"),
        ("evolve --lattice 5x5 --backend exact", r"\d [KMGTPE]i?B"),
        ("levels --lattice 5x5", r"\d [KMGTPE]i?B"),
    ],
)
def test_bad_input_gets_status_2_and_one_message(cli, line, cause):
    Path("hop.txt").write_text("FermionOperator:\n1.0 [0^ 1]\n")
    result = cli(line)
    assert (result.status, result.out) == (2, "")
    (message,) = result.err.splitlines()
    assert re.match(f"fermiloom: error: .*{cause}", message)


@pytest.mark.parametrize(
    ("path", "cause"), [("a.jpg", ".png, .pdf"), ("no/a.png", "no folder no"), (".", "a folder")]
)
def test_the_destination_is_checked_before_any_work(cli, path, cause):
    result = cli(f"evolve missing-model.txt -o {path}")
    assert result.status == 2
    assert cause in result.err
