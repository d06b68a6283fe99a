"""Record the first release's interface and results, for tests/test_released.py.

This runs on the source of commit e125e60, and on no other:

    git archive --prefix=release/ e125e60 encodings research | tar x -C /tmp
    PYTHONPATH=/tmp/release/encodings:/tmp/release/research python tests/released/record.py
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import shlex
import tempfile
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).resolve().parent
PACKAGES = ("fermiloom", "fermiloom.models", "fermiloom.cli", "fermimap")
FILES = {
    "plan.toml": 'command = "levels"\nmodel = "hubbard"\nlattice = 2\n[vary]\nu = [0, 4]\n',
    "bond.csv": "source,target,t\n0,1,3\n",
    "count.txt": "FermionOperator:\n1.0 [0^ 0]\n",
}
RUNS = {
    "compare": "compare hubbard --lattice 2 --encodings jw,bk,aux",
    "compare-device": "compare hubbard --lattice 2 --encodings jw --device fake_manila",
    "encode": "encode spinless --lattice 2x2 --encoding superfast",
    "levels": "levels hubbard --lattice 2x2 --electrons 4 --spin 0",
    "evolve": "evolve hubbard --lattice 2 --steps 8 --observe energy,count.txt",
    "evolve-shots": "evolve xyz --lattice 3 --time 0.2 --steps 2 --shots 50 --backend exact",
    "evolve-device": "evolve xyz --lattice 2 --time 0.2 --steps 1 --shots 50 --backend fake_manila "
    "--observe energy",
    "evolve-plan": "evolve xyz --lattice 2 --time 0.2 --steps 1 --backend fake_manila --dry-run",
    "circuit": "circuit hubbard --lattice 2 --initial neel --time 0.1 --steps 1",
    "trotter": "trotter xyz --lattice 3 --formulas 1,2 --steps 2,4",
    "noise": "noise spinless --lattice 3 --encodings jw --error-rates 0.01 --trajectories 40",
    "spectrum": "spectrum water-csf --window 0.42 0.46 --points 10 --backend exact",
    "thermal": "thermal xyz --lattice 2 --beta 0.5,1 --layers 1 --iterations 3",
    "packet": "packet --qubits 4 --length 8 --position 0.5 --time 0.2 --steps 2",
    "sweep": "sweep plan.toml -o points --json",
    "figures": "figures spectroscopy --list --json",
}
STUDIES = ("compare", "encode", "levels", "evolve", "spectrum", "thermal", "noise", "trotter")
PLANS = [
    *({"command": c, "model": m} for c in STUDIES for m in ("hubbard", "spinless", "xyz", "h2")),
    {"command": "packet"},
    {"command": "levels", "model": "spinless", "vary": {"v": [0, 1]}},
    {"command": "levels", "model": "hubbard", "lattice": "bond.csv", "vary": {"u": [0, 4]}},
    {"command": "evolve", "model": "hubbard", "observe": "energy,count.txt", "initial": "neel"},
]


def parameters(function):
    """Each parameter's name, kind and default."""
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def members(kind):
    """A class's public fields and properties, and its methods with their parameters."""
    found = dict.fromkeys(getattr(kind, "__dataclass_fields__", ()))
    for name, member in inspect.getmembers(kind):
        found[name] = parameters(member) if inspect.isfunction(member) else None
    return {name: value for name, value in found.items() if not name.startswith("_")}


def public_names():
    found = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            thing = getattr(package, name)
            describe = members if inspect.isclass(thing) else parameters
            found[f"{package.__name__}.{name}"] = describe(thing)
    return found


def flags():
    """Each flag's keyword, and the number of values that it takes."""
    from fermiloom.cli.parser import command_parser
    from fermiloom.cli.registry import COMMANDS

    return {
        name: {
            flag: [action.dest, action.nargs]
            for action in command_parser(command)._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, command in COMMANDS.items()
    }


def returned_classes():
    """The members of each class that a public function returns, and of the records inside it."""
    import fermiloom

    found = {}

    def visit(annotation, module):
        for word in re.findall(r"\w+", str(annotation).replace("cirq.Circuit", "")):
            kind = vars(import_module(module)).get(word)
            if dataclasses.is_dataclass(kind) and word not in found:
                for record in (kind, *kind.__subclasses__()):
                    found[record.__name__] = members(record)
                    for field in dataclasses.fields(record):
                        if field.metadata.get("json", True):
                            visit(field.type, record.__module__)

    for name in fermiloom.__all__:
        if inspect.isfunction(function := getattr(fermiloom, name)):
            visit(function.__annotations__.get("return"), function.__module__)
    return found


def saved_by(line):
    """The JSON that a command line saves or, if its output is a folder, prints."""
    from fermiloom.cli import main

    words = shlex.split(line)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(words if "--json" in words else [*words, "-o", "result.json"]) == 0
    return printed.getvalue() if "--json" in words else Path("result.json").read_text()


def write_files():
    for name, text in FILES.items():
        Path(name).write_bytes(text.encode())


if __name__ == "__main__":
    from fermiloom.store import key_of

    read_plan = import_module("fermiloom.studies.sweeping.plan").read_plan
    os.chdir(tempfile.mkdtemp())
    write_files()
    for run, line in RUNS.items():
        (HERE / "results" / f"{run}.json").write_text(saved_by(line))
    interface = {
        "names": public_names(),
        "flags": flags(),
        "results": returned_classes(),
        "keys": {json.dumps(p): [key_of(each.definition) for each in read_plan(p)] for p in PLANS},
    }
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        + "\n}"
        for part, found in interface.items()
    )
    (HERE / "interface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")
