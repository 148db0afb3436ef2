import gzip
import sys
import zipfile

import openpyxl
import pytest

from sirfast import InputError, read
from sirfast.io import limits
from support import run_python, table

BLOCK = b"A,2020-03-01,1\n" * 70_000

# Once everything is imported, the process may grow by 256 MiB. Each archive holds more than that.
CAPPED = """
import resource, sys
from sirfast import InputError, read
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + (256 << 20)
resource.setrlimit(resource.RLIMIT_AS, (size, size))
for path in sys.argv[1:]:
    try:
        read(path)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set through /proc")
def test_archives_that_expand_past_the_limit_are_refused_under_a_memory_cap(write, tmp_path):
    paths = [write(gzip.compress(BLOCK) * 400, "large.csv.gz"), tmp_path / "large.zip"]
    with (
        zipfile.ZipFile(paths[1], "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("cases.csv", "w") as member,
    ):
        member.writelines([BLOCK] * 280)
    paths.append(write(paths[1].read_bytes(), "large.xlsx"))
    with zipfile.ZipFile(paths[2], "a") as archive:
        archive.writestr("[Content_Types].xml", "")
    done = run_python("-c", CAPPED, *paths)
    assert done.stdout.count("the limit for an archive") == 3, done.stderr


def test_a_stray_cell_in_the_far_corner_costs_nothing(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "cases"])
    book.active.append(["2020-03-01", 4])
    book.active["XFD100000"] = "x"
    book.save(tmp_path / "book.xlsx")
    assert read(tmp_path / "book.xlsx")["confirmed"].tolist() == [4]


def test_an_endless_line_is_refused(write):
    with pytest.raises(InputError, match="bytes in a line"):
        read(write(b"a," * (1 << 20)))


def test_a_parquet_file_is_measured_before_it_is_loaded(tmp_path, monkeypatch):
    table([1, 2, 3]).to_parquet(tmp_path / "cases.parquet")
    monkeypatch.setattr(limits, "MOST_CELLS", 11)
    with pytest.raises(InputError, match="over 11 cells"):
        read(tmp_path / "cases.parquet")
