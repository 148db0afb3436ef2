"""Where a header is, and what a file that cannot be read is called."""

import contextlib
import gzip
import io
import pickle
import sqlite3
import tarfile
import zipfile

import pandas as pd
import pytest

from sirfast import DataQualityWarning, InputError, read
from sirfast.io.formats import open_sheets
from sirfast.io.options import FileOptions
from sirfast.io.unpacking import on_disk

WORDS = frozenset({"region", "date", "cases", "deaths", "newcases", "totalcases", "population"})
FRAME = pd.DataFrame({"date": ["2020-03-01", "2020-03-02"], "cases": [1, 2]})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("VISITS\nAs of May\nKIND,YEAR,WEEK,ILI", "KIND,YEAR,WEEK,ILI"),
        (",uf,semana,casos", "(column 1),uf,semana,casos"),
        ("Ort,Woche\n,2015-KW52,2015-KW53,2016-KW01", "Ort,2015-KW52,2015-KW53,2016-KW01"),
        ("Ort,Jahr\n,2015,2016,2017", "Ort,2015,2016,2017"),
        ("date,Cases,,population\n,New,Total,persons", "date,New Cases,Total Cases,population"),
        ("date,Cases,,deaths\n,men,women,", "date,Cases men,Cases women,deaths"),
        (",New,Total,\ndate,cases,cases,note", "date,New cases,Total cases,note"),
        (",A report,,\ndate,cases,deaths,note", "date,cases,deaths,note"),
    ],
)
def test_the_header_is_found_below_titles_and_over_two_rows(write, top, names, encoding):
    path = write((top + "\nA,1,2,3\nB,4,5,6\nC,7,8,9\n").encode(encoding))
    (sheet,) = open_sheets(on_disk(path), FileOptions(header_words=WORDS))
    assert sheet.names == names.split(",")
    assert sheet.load(sheet.names, [])[0].to_pylist() == ["A", "B", "C"]


def made(write):
    write(file := io.BytesIO())
    return file.getvalue()


def tar(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("cases.csv"))


def zipped(*names):
    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            for name in names:
                archive.writestr(name, "x")

    return made(write)


def database():
    with contextlib.closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("create table cases (n)")
        return connection.serialize()


OTHERS = {
    "a tar archive": made(tar),
    "a 7z archive": b"7z\xbc\xaf\x27\x1c\0\4",
    "a RAR archive": b"Rar!\x1a\7\1\0",
    "an OpenDocument": zipped("mimetype", "content.xml"),
    "an .xlsb": zipped("[Content_Types].xml", "xl/workbook.bin"),
    "a PDF": b"%PDF-1.7\n",
    "a Stata file": made(lambda file: FRAME.to_stata(file, version=114)),
    "a Stata": made(lambda file: FRAME.to_stata(file, version=118)),
    "a SAS": b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!",
    "an SPSS": b"$FL2@(#) IBM SPSS STATISTICS",
    "an R data": gzip.compress(b"X\n\0\0\0\3\0\4\3\1"),
    "an SQLite": database(),
    "a Python pickle": pickle.dumps(FRAME),
    "a web page": "<html>".encode("utf-16"),
}


@pytest.mark.parametrize("what", OTHERS)
def test_another_format_is_called_what_it_is(write, what):
    with pytest.raises(InputError, match=rf"cases\.csv is {what}"):
        read(write(OTHERS[what]))


@pytest.mark.parametrize("indent", [0, 2])
@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
def test_json_that_is_one_object_is_told_how_to_be_written(write, orient, indent):
    with pytest.raises(InputError, match=r"is one JSON object.*orient='records'"):
        read(write(FRAME.to_json(orient=orient, indent=indent)))


def test_a_guessed_encoding_is_shown_with_every_letter_that_it_gave(write):
    names = ["Jihomoravský", "Karlovarský", "Plzeňský", "Vysočina", "Středočeský"]
    text = "region,date,cases\n" + "".join(f"{name},2020-03-01,1\n" for name in names)
    with pytest.warns(DataQualityWarning, match="not UTF-8") as caught:
        regions = read(write(text.encode("cp1250")))["region"]
    assert {c for name in regions for c in name if not c.isascii()} <= set(str(caught[0].message))
