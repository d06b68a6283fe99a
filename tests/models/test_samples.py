"""Files of a potential's samples."""

import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fermiloom.models.potentials import read_samples

quick = settings(max_examples=100, deadline=None, derandomize=True)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("samples") / "samples"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_samples(path).tolist()

    return read


def written(save, values):
    stream = io.BytesIO()
    save(stream, values)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "V\r\n0,5\r\n\u22121,5\r\n2".encode("utf-16"),
        gzip.compress(b'# Z\xfcrich\n"0.5",\n\n-1.5,\n2,\n', mtime=0),
        "sep=;\nMy well; v2\n0,5;\n-1,5;\n2;\n",
        "0.5, -1.5, 2",
    ],
)
def test_dialects(read, content):
    assert read(content) == [0.5, -1.5, 2]


@pytest.mark.parametrize("content", ["1\nnan", "1\n2 -3", "1\n2e", "\n0,1\n1,4\n2,9", "1\n1,500"])
def test_refusals_name_the_line(read, content):
    with pytest.raises(ValueError, match="samples, line 2"):
        read(content)


def test_a_column_of_notes_is_refused(read):
    with pytest.raises(ValueError, match="no other column"):
        read("V,note\n1,one\n2,two")


@quick
@given(st.sampled_from([np.save, np.savetxt]), st.lists(st.floats(-1e300, 1e300), min_size=1))
def test_round_trip(read, save, values):
    assert read(written(save, values)) == values


@settings(quick, max_examples=400)
@given(
    st.sampled_from([np.save, np.savetxt]),
    st.integers(0, 150),
    st.integers(0, 9),
    st.binary(max_size=4),
)
def test_damaged_files_give_a_result_or_our_own_error(read, save, start, length, noise):
    data = written(save, [0.5, -1.5, 2, 3])
    try:
        read(data[:start] + noise + data[start + length :])
    except ValueError as error:
        assert "samples" in str(error)
