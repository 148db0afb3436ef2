"""No table in a folder or an archive is lost in silence."""

import gzip
import shutil
import zipfile

import pandas as pd
import pytest

import sirfast
from sirfast import InputError, read
from sirfast.io import limits
from sirfast.io.formats import open_files
from sirfast.io.options import FileOptions
from sirfast.io.sheets import Stacked
from sirfast.io.unpacking import files_at

FRAME = sirfast.datasets.simulated(regions=2, days=20)
EARLY, LATE = (part for _, part in FRAME.groupby(FRAME["date"] > FRAME["date"][9]))


def save(frame, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".feather":
        frame.reset_index(drop=True).to_feather(path)
    elif path.suffix == ".jsonl":
        frame.to_json(path, orient="records", lines=True, date_format="iso")
    else:
        writers = {".parquet": frame.to_parquet, ".xlsx": frame.to_excel}
        writers.get(path.suffix, frame.to_csv)(path, index=False)


def sheets_at(path):
    return open_files(path, files_at(path, []), FileOptions())


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    "late", ["x/y/b.parquet", "b.csv.gz", "x/b.csv", "b.xlsx", "b.feather", "b.jsonl"]
)
def test_tables_of_any_format_and_depth_are_stacked(tmp_path, late, zipped):
    path = tmp_path / "data"
    save(EARLY, path / "a.parquet")
    save(LATE, path / late)
    path = shutil.make_archive(path, "zip", path) if zipped else path
    pd.testing.assert_frame_equal(read(path), FRAME)


@pytest.mark.parametrize("name", ["b.txt", "b.json", "b.ods", "b.zip", "_b.csv", "_old/b.csv"])
def test_a_file_that_is_left_out_is_named(tmp_path, name):
    save(EARLY, tmp_path / "a.csv")
    for other in (name, "README.txt", "_SUCCESS", ".git/c.csv", "~$a.xlsx"):
        (tmp_path / other).parent.mkdir(exist_ok=True)
        (tmp_path / other).write_text("x")
    with pytest.warns(sirfast.DataQualityWarning, match=f"Left out 1 file in .*: '{name}'"):
        assert len(read(tmp_path)) == len(EARLY)


def test_linked_folders_are_entered_once(tmp_path):
    save(EARLY, tmp_path / "data/a.csv")
    save(LATE, tmp_path / "elsewhere/b.csv")
    (tmp_path / "data/later").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "data/loop").symlink_to(tmp_path / "data")
    pd.testing.assert_frame_equal(read(tmp_path / "data"), FRAME)


def test_stacked_fractions_keep_their_meaning_beside_text(tmp_path):
    save(pd.DataFrame({"k": ["a"], "n": [1.125]}), tmp_path / "a.parquet")
    (tmp_path / "b.csv").write_text("N;K\n1.250,5;b\n")
    stacked = Stacked("both", sheets_at(tmp_path))
    table = stacked.load(["k"], ["n"]).to_pydict()
    assert table == {"k": ["a", "b"], "n": ["1.1250000000000000e+00", "1.250,5"]}
    assert stacked.where(1).endswith("b.csv, line 2")


def test_compressed_members_share_the_allowance_of_their_archive(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 30_000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in "ab":
            archive.writestr(f"{name}.csv.gz", gzip.compress(b"a,b\n" * 5000))
    with pytest.raises(InputError, match=r"a\.zip expands to over"):
        read(tmp_path / "a.zip")


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_sheet_tells_its_repeated_headers(tmp_path, name):
    save(pd.DataFrame([[1, 2, 3, 4]], columns=["n", "m", "n", "m_"]), tmp_path / name)
    (sheet,) = sheets_at(tmp_path)
    assert (sheet.names, sheet.repeated) == (["n", "m", "n_", "m_"], {"n": ["n", "n_"]})
