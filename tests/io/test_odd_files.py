"""Files of kinds that fuzzing has turned up."""

import pytest

import sirfast


def read(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    return sirfast.read(tmp_path / name)


@pytest.mark.parametrize("content", [b"5", b'"text"', b"null", b"[1]"])
def test_json_lines_that_are_not_objects_are_refused(tmp_path, content):
    with pytest.raises(sirfast.InputError, match="not objects"):
        read(tmp_path, "cases.jsonl", content)


def test_a_column_name_may_start_with_a_dot(tmp_path):
    content = b"place,.id,type,1/13/20,1/14/20\nA,x,confirmed,1,2\nA,x,deaths,0,1\n"
    table = read(tmp_path, "cases.csv", content)
    assert table[["confirmed", "deaths"]].to_numpy().tolist() == [[1, 0], [2, 1]]


@pytest.mark.parametrize("header", [b".1/13/20,1/14/20,1/15/20", b"1/13/20,1/14/20,1//15/20"])
def test_a_mistyped_first_or_last_date_is_refused(tmp_path, header):
    with pytest.raises(sirfast.InputError, match="which is not a date"):
        read(tmp_path, "cases.csv", b"place," + header + b"\nA,1,2,3\n")
