import csv

import pandas as pd
import pytest

from sirfast.io.writing import write_table


def test_csv_text_cannot_run_as_a_formula_and_numbers_keep_their_sign(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", " =x", "Côte d'Ivoire", "a=b"]
    write_table([pd.DataFrame({"=key": pd.Categorical(names), "rate": -0.5})], tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    assert [row[0] for row in rows] == [f"'{n}" for n in ["=key", *names[:5]]] + names[5:]
    assert rows[1][1] == "-0.5"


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
