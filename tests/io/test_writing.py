import csv
import json

import pandas as pd
import pytest

from sirfast.io.writing import write_table


def test_csv_text_cannot_run_as_a_formula_and_numbers_keep_their_sign(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", " =x", "Côte d'Ivoire", "a=b"]
    write_table([pd.DataFrame({"=key": pd.Categorical(names), "rate": -0.5})], tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    assert [row[0] for row in rows] == [f"'{n}" for n in ["=key", *names[:5]]] + names[5:]
    assert rows[1][1] == "-0.5"


def test_json_keeps_every_digit_and_any_text(tmp_path):
    numbers = [1.2345678901234567e-12, 0.1 + 0.2, 3.0, -1e300]
    texts = ['é"\\},{', None, "1", "1", "\n", ""]
    frame = pd.DataFrame(
        {
            'a "key"': pd.Categorical(texts),
            "date": pd.to_datetime([0, None, 86_401, 0, 0, 0], unit="s"),
            "rate": [*numbers, float("nan"), float("inf")],
            "wave": pd.array([1, None, 2**62, 0, 0, 0], "Int64"),
            "few": [True, False] * 3,
            "none": None,
        }
    )
    write_table([frame[:0], frame[:2], frame[2:]], tmp_path / "out.json")
    records = json.loads((tmp_path / "out.json").read_text("utf-8"))
    midnight = "1970-01-01T00:00:00"
    assert {name: [record[name] for record in records] for name in records[0]} == {
        'a "key"': texts,
        "date": [midnight, None, "1970-01-02T00:00:01", *[midnight] * 3],
        "rate": [*numbers, None, None],
        "wave": [1, None, 2**62, 0, 0, 0],
        "few": [True, False] * 3,
        "none": [None] * 6,
    }
    assert isinstance(records[2]["rate"], float)


@pytest.mark.parametrize("ending", [".csv", ".parquet", ".json"])
def test_a_failure_midway_leaves_the_old_file_and_nothing_else(tmp_path, ending):
    def parts():
        yield pd.DataFrame({"a": [1]})
        raise KeyboardInterrupt

    path = tmp_path / f"out{ending}"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_table(parts(), path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_an_error_names_the_users_path(tmp_path):
    with pytest.raises(OSError, match=r"Cannot write .*out\.csv: No such file"):
        write_table([pd.DataFrame({"a": [1]})], tmp_path / "absent" / "out.csv")
