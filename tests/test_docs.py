"""Run the examples in the README and in docs/, each page in order in an empty folder.

`python` blocks are executed. In other blocks, every line that starts with `scripts/run` or
`fermiloom` is run; after a `$ ` prompt, the lines below it must appear in its output, where `...`
stands for lines left out. `<!-- not run: REASON -->` on the line above a block skips the block.

The recipes in CONTRIBUTING.md are followed in a copy of the source.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fermiloom.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
CONTRIBUTING = ROOT / "CONTRIBUTING.md"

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


def add_lines(path, diff):
    """Put each `+` line of a diff after the line of context above it."""
    text = path.read_text(encoding="utf-8")
    for context, added in re.findall(r"^ (.*\n)\+(.*\n)", diff, re.MULTILINE):
        assert text.count(context) == 1, f"{path.name} no longer has {context}"
        text = text.replace(context, context + added)
    path.write_text(text, encoding="utf-8")


def test_the_recipes_work_in_a_copy_of_the_source(tmp_path):
    for folder in ("encodings", "research", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    commands = []
    for _, language, body in BLOCK.findall(CONTRIBUTING.read_text(encoding="utf-8")):
        comment, _, rest = body.partition("\n")
        if language == "python":
            (tmp_path / comment.removeprefix("# ")).write_text(rest, encoding="utf-8")
        elif language == "diff":
            add_lines(tmp_path / comment.removeprefix("# "), rest)
        else:
            commands += [(shlex.split(line), shown) for _, line, shown in COMMAND.findall(body)]
    lines = [words for words, _ in commands]
    run = subprocess.run(
        [sys.executable, "-c", f"from fermiloom.cli import main; exit(max(map(main, {lines})))"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(["encodings", "research"])},
        capture_output=True,
        encoding="utf-8",
    )
    assert run.returncode == 0, run.stderr
    assert missing_line("\n".join(shown for _, shown in commands), run.stdout) is None, run.stdout
    assert (tmp_path / "data/figures/auxiliary-overhead.json").exists()


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, CONTRIBUTING], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8"))
    for target, anchor in links:
        path = page.parent / target if target else page
        assert path.exists()
        assert not anchor or anchor in anchors(path)


def test_the_index_lists_every_page():
    index = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    names = {page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:]}
    assert {name for name in names if f"]({name}) |" not in index} == {"index.md"}
