"""The reference names every command, option and JSON key in its section, and every public name."""

import dataclasses
import re
import sys
from importlib import import_module
from pathlib import Path

import pytest

import fermiloom
from fermiloom.cli.parser import command_parser
from fermiloom.cli.registry import COMMANDS

ROOT = Path(__file__).parent.parent
_, *PARTS = re.split(r"^#+ (.+)\n", (ROOT / "docs/reference.md").read_text("utf-8"), flags=re.M)
SECTIONS = dict(zip(PARTS[::2], PARTS[1::2]))
PACKAGES = sorted(
    ".".join(path.parent.relative_to(ROOT).parts[1:])
    for sources in ("encodings", "research")
    for path in (ROOT / sources).rglob("__init__.py")
    if "__all__" in path.read_text("utf-8")
)


def named(text):
    """The word that starts each span of code."""
    return {re.split(r"[ (=]", span)[0] for span in re.findall(r"`([^`]+)`", text)}


def json_keys(annotation, module):
    """The printed fields of every result class that an annotation names, at any depth."""
    for word in re.findall(r"\w+", str(annotation)):
        found = vars(sys.modules[module]).get(word)
        if dataclasses.is_dataclass(found) and found.__module__.startswith("fermiloom"):
            for record in (found, *found.__subclasses__()):
                for field in dataclasses.fields(record):
                    if field.metadata.get("json", True):
                        yield field.name
                        if word not in str(field.type):
                            yield from json_keys(field.type, record.__module__)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_its_options_and_no_others(name):
    text = " ".join(SECTIONS[name].split())
    groups = re.findall(r"the (model|encoding|evolution) options", text)
    shared = [SECTIONS[f"{group.title()} options"] for group in groups]
    common = SECTIONS["Every command"].partition("```")[0]
    listed = {word for word in named(" ".join([common, text, *shared])) if word.startswith("-")}
    actions = command_parser(COMMANDS[name])._actions
    assert listed == {option for action in actions for option in action.option_strings}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_its_json_keys(name):
    study = COMMANDS[name].study or getattr(fermiloom, name)
    module = f"fermiloom.studies.{name}.study" if COMMANDS[name].study else study.__module__
    import_module(module)
    keys = set(json_keys(study.__annotations__["return"], module))
    assert keys
    assert keys - named(SECTIONS[name].partition("- JSON:")[2]) == set()


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_is_listed(package):
    listed = named((ROOT / "docs/api.md").read_text("utf-8"))
    homes = {package, "fermiloom"} if package == "fermiloom.models" else {package}
    names = import_module(package).__all__
    assert [name for name in names if not {f"{home}.{name}" for home in homes} & listed] == []
