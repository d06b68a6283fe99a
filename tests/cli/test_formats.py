import json
from dataclasses import make_dataclass

import numpy as np

from fermiloom.results.tables import Column, to_csv, to_text
from fermiloom.serialize import to_json


def test_a_narrow_table_continues_below_and_loses_nothing():
    table = [Column("t", [0]), *(Column(name, [123456.789]) for name in "abc")]
    assert to_text(table).splitlines()[2].split() == ["0", *["123456.789"] * 3]
    for width, blocks in [(25, 2), (24, 3), (1, 3)]:
        text = to_text(table, width)
        assert (text.count("123456.789"), text.count("t")) == (3, blocks)


def test_csv_keeps_digits_and_disarms_formulas():
    assert to_csv([Column("=A1,B", [-1 / 3])]) == '"\'=A1,B"\n-0.3333333333333333\n'


def test_json_is_strict_and_nested():
    row = make_dataclass("Row", ["count", "reason"])(np.int64(3), None)
    result = make_dataclass("Result", ["rows", "values", "absent"])(
        (row,), {"z": np.array([1j]), "x": np.array([[np.nan, 1]])}, None
    )
    assert json.loads(to_json(result)) == {
        "rows": [{"count": 3, "reason": None}],
        "values": {"z": [[0, 1]], "x": [[None, 1]]},
    }
