"""What `compare` prints, and its report."""

import io
import shlex
from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path

import openfermion
import pytest
from PIL import Image

import fermiloom

TRIANGLE = "compare spinless --lattice complete:3"


class Page(HTMLParser):
    """The elements that a browser would build, and the text directly within each kind."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.texts = [], {}
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.images = [attributes for name, attributes in self.elements if name == "img"]

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self.elements[-1][0], []).append(data)


def test_an_encoding_that_does_not_apply_gives_its_reason(cli, cli_json):
    line = f"{TRIANGLE} --encodings compact,jw"
    result = cli_json(line)
    assert [row["encoding"] for row in result["rows"]] == ["jordan-wigner"]
    (skip,) = result["skipped"]
    assert skip["encoding"] == "compact" and "square lattice" in skip["reason"]
    (printed,) = [text for text in cli(line).out.splitlines() if text.startswith("compact")]
    assert printed.endswith(skip["reason"])


@pytest.mark.parametrize("suffix", ["html", "png", "csv"])
def test_no_encoding_need_apply(cli, suffix):
    run = cli(f"{TRIANGLE} --encodings compact -o none.{suffix}")
    assert run.status == 0 and run.out.endswith("None of these encodings applies.\n")
    assert Path(f"none.{suffix}").stat().st_size


def test_it_ends_by_naming_the_best_with_ties(cli, cli_json):
    line = "compare hubbard --lattice 4x4 --encodings jw,bk,aux"
    assert cli_json(line)["best"] == {
        "qubits": ["jordan-wigner", "bravyi-kitaev"],
        "two_qubit_gates": ["jordan-wigner"],
        "two_qubit_depth": ["auxiliary"],
    }
    qubits, gates, depth = cli(line).out.splitlines()[-3:]
    assert qubits == "Fewest qubits (32): jordan-wigner, bravyi-kitaev"
    assert gates.endswith("): jordan-wigner") and depth.endswith("): auxiliary")


def test_tapering_keeps_the_sector_of_the_initial_state(cli_json):
    (row,) = cli_json("compare h2 --encodings jw --taper --initial hf")["rows"]
    assert row["qubits"] == 1
    # A hop between two modes is X at odd parity, and vanishes at even.
    hop = openfermion.FermionOperator("0^ 1") + openfermion.FermionOperator("1^ 0")
    for bits, weight in ("10", 1), ("00", 0):
        (row,) = fermiloom.compare(hop, encodings="jw", taper=True, initial=bits).rows
        assert (row.qubits, row.max_weight) == (1, weight)


def test_the_report_holds_the_table_its_pictures_and_the_command(cli, cli_json):
    line = f"{TRIANGLE} --encodings jw,superfast,compact"
    assert "total weight" in cli(f"{line} -o report.html").out
    page, result = Page("report.html"), cli_json(line)
    numbers = [str(value) for row in result["rows"] for value in list(row.values())[1:]]
    assert page.texts["td"] == [*numbers, result["skipped"][0]["reason"]]
    assert page.texts["pre"] == [f"fermiloom {line} -o report.html"]
    assert len(page.texts["li"]) == 3 and len(page.images) == 4
    for image in page.images:
        kind, data = image["src"].split(",")
        assert kind == "data:image/png;base64"
        assert len(Image.open(io.BytesIO(b64decode(data))).getcolors()) > 2
    assert not any(name in ("script", "link") or "href" in at for name, at in page.elements)


def test_markup_in_a_file_name_or_a_site_name_stays_text(cli):
    name = '<img src=x onerror="f()">&amp;$x^$.csv'
    Path(name).write_text("source,target\n<script>,$y^$\n$y^$,<i>z\n")
    words = ["compare", "spinless", "--lattice", name, "--encodings", "jw", "-o", "<i>.html"]
    assert cli(words).status == 0
    page = Page("<i>.html")
    assert name in page.texts["h1"][0] and name in page.texts["title"][0]
    assert shlex.split(page.texts["pre"][0])[1:] == words
    assert not {"script", "i"} & {name for name, _ in page.elements}
    assert all(image["src"].startswith("data:") for image in page.images)


def test_a_large_lattice_gives_a_small_report_with_the_python_call(tmp_path):
    path = tmp_path / "large.html"
    fermiloom.compare("xyz", lattice="20x20", output=path)
    page = Page(path)
    assert path.stat().st_size < 100_000 and len(page.images) == 2
    assert any("up to 800 bonds" in text for text in page.texts["p"])
    assert page.texts["pre"] == [f"fermiloom.compare('xyz', lattice='20x20', output={str(path)!r})"]


def test_a_report_on_a_device_says_what_does_not_fit(cli):
    cli("compare spinless --lattice complete:5 --encodings jw,aux --device fake_manila -o d.html")
    page = Page("d.html")
    assert page.texts["td"][-1] == "the device has only 5 qubits"
    assert any("simulated" in text for text in page.texts["p"])


def test_another_suffix_is_refused(cli):
    run = cli("compare -o report.txt")
    assert run.status == 2 and ".html" in run.err and not Path("report.txt").exists()
