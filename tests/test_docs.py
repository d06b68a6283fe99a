"""Run the examples in the README and in docs/, each page in order in an empty folder.

`python` blocks are executed. In other blocks, every line that starts with `scripts/run` or
`fermiloom` is run; after a `$ ` prompt, the lines below it must appear in its output, where `...`
stands for lines left out. `<!-- not run: REASON -->` on the line above a block skips the block.
"""

import re
import shlex
from pathlib import Path

import pytest

from fermiloom.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

BLOCK = re.compile(r"^(<!-- not run: [^\n]+ -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(
    r"^(?:(?:scripts/run|fermiloom) (.*)|\$ (?:scripts/run|fermiloom) (.*)((?:\n(?!\$ ).*)*))",
    re.MULTILINE,
)


def same_word(shown, printed):
    """Decimals may differ by one in the last place shown, as they do between processors."""
    if re.fullmatch(r"-?\d+\.\d{3,}", shown) and re.fullmatch(r"-?\d+\.\d+", printed):
        return abs(float(shown) - float(printed)) < 1.5 * 10 ** -len(shown.partition(".")[2])
    return shown == printed


def missing_line(shown, printed):
    """The first line shown that was not printed in that order, if there is one."""
    remaining = (line.split() for line in printed.splitlines())
    for line in shown.splitlines():
        words = line.split()
        if words not in ([], ["..."]) and not any(
            len(words) == len(other) and all(map(same_word, words, other)) for other in remaining
        ):
            return line
    return None


def test_stale_output_is_noticed():
    printed = "a 10\nb 0.1234\nc 3\n"
    assert missing_line("a 10\n...\nb 0.1235", printed) is None
    assert missing_line("a 11", printed) == "a 11"
    assert missing_line("b 0.1237", printed) == "b 0.1237"
    assert missing_line("c 3\na 10", printed) == "a 10"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if (ROOT / "data").is_dir():
        (tmp_path / "data").symlink_to(ROOT / "data")
    namespace = {"__name__": "__main__"}
    for skipped, language, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if skipped:
            continue
        if language == "python":
            exec(compile(body, f"an example in {page.name}", "exec"), namespace)
            continue
        for bare, prompted, shown in COMMAND.findall(body.replace("\\\n", " ")):
            line = bare or prompted
            capsys.readouterr()
            status = main(shlex.split(line, comments=True))
            out, err = capsys.readouterr()
            assert status == (2 if "fermiloom: error:" in shown else 0), f"{line}\n{err}"
            assert missing_line(shown, err + out) is None, f"{line} now prints:\n{err}{out}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
