import errno
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fermiloom.store import Store, key_of


@given(st.dictionaries(st.text(), st.integers()))
def test_keys_follow_content_and_not_order(definition):
    assert key_of(definition) == key_of(dict(reversed(definition.items())))
    assert key_of(definition) != key_of(definition | {"other": None})


@pytest.mark.parametrize("hard_links", [True, False])
def test_the_first_record_stays(tmp_path, monkeypatch, hard_links):
    def unsupported(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    store, definition = Store(tmp_path / "new" / "folder"), {"u": 4, "seed": 7}
    assert store.load(definition) is None
    first = store.save(definition, [1.5])
    assert store.save(definition, [2.5]) == first == store.load(definition)
    assert (first.value, first.seed, first.versions["numpy"]) == ([1.5], 7, np.__version__)
    assert list(store) == [first]
    assert len(list(store.folder.iterdir())) == 1


def test_two_processes_agree_on_every_record(tmp_path):
    script = (
        "import os, pathlib, sys; from fermiloom.store import Store; "
        "store = Store(pathlib.Path(sys.argv[1])); "
        "print([store.save({'k': k}, os.getpid()).value for k in range(60)])"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", script, tmp_path]
    writers = [subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) for _ in "ab"]
    first, second = (json.loads(writer.communicate()[0]) for writer in writers)
    assert first == second == [Store(tmp_path).load({"k": k}).value for k in range(60)]


@pytest.mark.parametrize(
    ("text", "message"), [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 9}', "upgrade")]
)
def test_unreadable_records_are_named(tmp_path, text, message):
    Store(tmp_path).path({}).write_text(text)
    with pytest.raises(ValueError, match=message):
        Store(tmp_path).load({})
