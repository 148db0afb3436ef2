"""Files of kinds that fuzzing has turned up."""

import pyarrow as pa
import pyarrow.csv
import pyarrow.json
import pytest

import sirfast
from sirfast.io import limits, unpacking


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


@pytest.mark.parametrize("mapped", [False, True])
@pytest.mark.parametrize(
    ("module", "reader", "content"),
    [
        (pyarrow.csv, "read_csv", b"date,cases\n2020-03-01,5\n"),
        (pyarrow.json, "read_json", b'{"date": "2020-03-01", "cases": 5}\n'),
    ],
)
def test_arrows_threads_get_no_memory_of_pythons(
    tmp_path, monkeypatch, module, reader, content, mapped
):
    """One that let go of it while Python was exiting would abort the process."""
    opened, starts = [], []
    contents, original = unpacking._contents, getattr(module, reader)

    def keep(path):
        opened.append(contents(path))
        return opened[-1]

    def watch(source, *arguments, **options):
        starts.append(source.read_buffer().address)
        source.seek(0)
        return original(source, *arguments, **options)

    monkeypatch.setattr(limits, "FREE_BYTES", 1 if mapped else 1000)
    monkeypatch.setattr(unpacking, "_contents", keep)
    monkeypatch.setattr(module, reader, watch)
    assert read(tmp_path, "cases.txt", content)["confirmed"].tolist() == [5]
    assert [start - pa.py_buffer(opened[0]).address in range(99) for start in starts] == [False]
