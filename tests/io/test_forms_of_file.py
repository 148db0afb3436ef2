"""However a table was saved or typed, it gives what the clean file gives."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

import sirfast
from sirfast import InputError, read
from support import may_warn_of

DAYS = pd.date_range("2020-03-11", periods=3, unit="us")
CLEAN = pd.DataFrame(
    {
        "region": ["Côte d'Ivoire"] * 3 + ["Korea, South"] * 3,
        "date": DAYS.append(DAYS),
        "confirmed": [1, 20, 300, 7755, 7869, 12000],
        "deaths": [0, 0, 1, 60, 66, 66],
        "population": [26_378_275] * 3 + [51_269_183] * 3,
    }
)
NUMBERS = ["confirmed", "deaths", "population"]
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, BODY = TEXT.split("\n", 1)
WIDE = CLEAN.pivot(index=["region", "population"], columns="date", values="confirmed")


def dated(form):
    return CLEAN.assign(date=CLEAN["date"].dt.strftime(form)).to_csv(index=False)


def numbered(write_number, sep=","):
    return CLEAN.assign(**{n: CLEAN[n].map(write_number) for n in NUMBERS}).to_csv(
        index=False, sep=sep
    )


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def saved(method, frame=CLEAN, **options):
    buffer = io.BytesIO()
    getattr(frame, method)(buffer, **options)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def old_workbook():
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet, date = book.add_sheet("data"), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            sheet.write(r, c, value, *[date] * (c == 1))
    book.save(buffer)
    return buffer.getvalue()


ROWS = [list(CLEAN), *CLEAN.to_numpy().tolist()]
SERIALS = CLEAN.assign(date=[43901, 43902, 43903] * 2)
SAME = {
    "clean": TEXT,
    **{name: TEXT.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"]},
    "decomposed accents, curly apostrophes": TEXT.replace("ô", "o\u0302").replace("'", "’"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "tabs": CLEAN.to_csv(index=False, sep="\t"),
    "bars": CLEAN.to_csv(index=False, sep="|"),
    "sep line": "sep=;\n" + CLEAN.to_csv(index=False, sep=";"),
    "decimal commas": numbered(lambda n: f"{n},0", ";"),
    "points": numbered(lambda n: f"{n}.0"),
    "exponents": numbered(lambda n: f"{n:.8e}"),
    "thousands commas": numbered(lambda n: f"{n:,}"),
    "thousands points": numbered(lambda n: f"{n:,}".replace(",", "."), ";"),
    "thousands spaces": numbered(lambda n: f"{n:,}".replace(",", "\u202f")),
    "thousands apostrophes": numbered(lambda n: f"{n:,}".replace(",", "’")),
    "title": 'Cases, by country\nExported:,2020-03-14\n"Deaths",yes\n\n' + TEXT,
    "units": f"{HEADER}\n,day,people,people,people\n{BODY}",
    "empty rows": TEXT.replace("26378275\n", "26378275\n\n,,,,\n", 1) + "\n\n",
    "footnotes": TEXT + "\nSource: ministry, 14 March, 2020\n* provisional\nAsk us,,,,\n",
    "repeated header": TEXT.replace('"Korea', HEADER + '\n"Korea', 1),
    "case and spaces": f"{HEADER.upper().replace(',', ' , ')}\n{BODY.replace('Côte', ' Côte ')}",
    "spaces before quotes": CLEAN.iloc[:, ::-1].to_csv(index=False).replace(',"', ', "'),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "newest first, with row numbers": CLEAN[::-1].to_csv(),
    "wrapped heading": TEXT.replace("confirmed", '"total\ncases"'),
    "synonyms": "Country,Day,Total cases,Dead,Pop\n" + BODY,
    **{
        form: dated(form)
        for form in [
            "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y",
            "%B %d, %Y", "%d%b%Y", "%d-%b-%y", "%a %d %B %Y", "%Y年%m月%d日", "%m/%d/%Y 11:30 PM",
            "%Y-%m-%dT23:30:00-08:00", "%Y-%m-%d 00:30:00+09:00", "%d/%m/%Y 17:00 CET",
        ]
    },
    "serials": SERIALS.to_csv(index=False),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "zip": zipped({"a/cases.csv": TEXT, "__MACOSX/a/._cases.csv": "x", "README.txt": "Hello"}),
    "zip of parts": zipped({f"{n}.csv": CLEAN[n::2].to_csv(index=False) for n in (0, 1)}),
    "parquet": saved("to_parquet"),
    "parquet in a zone": saved("to_parquet", CLEAN.assign(date=[*DAYS.tz_localize("Japan")] * 2)),
    "parquet with an index": saved("to_parquet", CLEAN.set_index(["region", "date"])),
    "parquet of categories": saved("to_parquet", CLEAN.astype({"region": "category"})),
    "feather": saved("to_feather"),
    "json lines": saved("to_json", orient="records", lines=True, date_format="iso"),
    "json in unix time": saved(
        "to_json", CLEAN.assign(date=CLEAN["date"].astype("int64") // 1000), orient="records"
    ),
    "xlsx": workbook(data=ROWS),
    "xlsx of serials": workbook(data=[ROWS[0], *SERIALS.to_numpy().tolist()]),
    "xlsx with notes": workbook(about=[["See", "next"]], data=[["Title"], [], *ROWS, ["Note"]]),
    "xlsx in a zip": zipped({"book.xlsx": workbook(data=ROWS)}),
    "xls": old_workbook(),
}  # fmt: skip


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_clean_table_and_no_warning(form, write, told):
    frame, warning = told(read, write(SAME[form]))
    pd.testing.assert_frame_equal(frame, CLEAN)
    assert not warning


@may_warn_of("no recoveries")
@pytest.mark.parametrize("form", ["clean", "thousands points", "%d/%m/%Y", "footnotes", "parquet"])
def test_analysing_a_path_is_analysing_its_table(form, write):
    summary = sirfast.analyze(write(SAME[form])).summary
    pd.testing.assert_frame_equal(summary, sirfast.analyze(CLEAN).summary)


@pytest.mark.parametrize(
    "content",
    [
        WIDE.to_csv(),
        "Cases\n\n" + WIDE.set_axis(DAYS.strftime("%d/%m/%y"), axis=1).to_csv(sep=";") + "Note\n",
        WIDE.set_axis([43901, 43902, 43903], axis=1).to_csv(),
        WIDE.to_csv().replace("region", ""),
        workbook(data=[["region", "population", *DAYS], *WIDE.reset_index().to_numpy().tolist()]),
    ],
    ids=["iso", "typed", "serials", "no name", "xlsx"],
)
def test_a_wide_table_gives_the_long_one(content, write):
    pd.testing.assert_frame_equal(
        read(write(content), counts="cumulative"), CLEAN.drop(columns="deaths")
    )


def test_wide_counts_are_matched_by_region_and_date(write):
    cases, deaths = (CLEAN.pivot(index="region", columns="date", values=n) for n in NUMBERS[:2])
    deaths = deaths.iloc[::-1, ::-1]
    one = pd.concat({"Cases": cases, "Deaths": deaths}, names=["type"]).to_csv()
    two = zipped({"cases.csv": cases.to_csv(), "deaths.csv": deaths.to_csv()})
    for content in (one, two):
        pd.testing.assert_frame_equal(
            read(write(content), counts="cumulative"), CLEAN.drop(columns="population")
        )


@pytest.mark.parametrize(
    ("name", "encoding"), [("São Paulo", "cp1252"), ("Московская область", "cp1251")]
)
def test_a_code_page_is_worked_out_and_named(name, encoding, write, told):
    path = write(f"region,date,cases\n{name},2020-03-01,1\n".encode(encoding))
    frame, warning = told(read, path)
    assert frame["region"].tolist() == [name]
    assert f"encoding={encoding!r}" in warning


def test_a_given_encoding_is_used(write, told):
    path = write("region,date,confirmed\n北京,2020-03-01,1\n".encode("gbk"))
    frame, warning = told(read, path, encoding="gbk")
    assert (frame["region"].tolist(), warning) == (["北京"], "")


def test_a_lone_thousands_point_is_announced_and_can_be_overruled(write, told):
    path = write("date;cases\n2020-03-01;980\n2020-03-02;1.250\n")
    frame, warning = told(read, path)
    assert frame["confirmed"].tolist() == [980, 1250]
    assert "decimal=" in warning
    assert read(path, decimal=".", counts="cumulative")["confirmed"].tolist() == [980, 1.25]


def test_a_fraction_in_a_workbook_is_no_thousand(write):
    path = write(workbook(data=[["date", "confirmed"], [DAYS[0], 1], [DAYS[1], 1.125]]))
    assert read(path)["confirmed"].tolist() == [1, 1.125]


def test_a_second_table_in_a_workbook_is_announced(write, told):
    path = write(workbook(old=ROWS[:3], new=ROWS))
    frame, warning = told(read, path)
    assert len(frame) == 2
    assert "not 'new'; sheet=" in warning
    pd.testing.assert_frame_equal(read(path, sheet="new"), CLEAN)


def test_a_parquet_folder_keeps_its_partition_as_text(tmp_path):
    frame = CLEAN.assign(region=["01001"] * 3 + ["56045"] * 3)
    frame.to_parquet(tmp_path / "parts", partition_cols=["region"])
    pd.testing.assert_frame_equal(read(tmp_path / "parts"), frame)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "is empty"),
        (TEXT.replace("7869", "about 7869"), "line 6: column 'confirmed' holds 'about 7869'"),
        ("Title\n\n" + TEXT.replace("\n", "\n\n").replace("7869", "78²"), "line 13: .*'78²'"),
        (workbook(data=[*ROWS, [], ["A", DAYS[0], "few"]]), "sheet 'data', row 9: .*'few'"),
        (TEXT.replace("2020-03-12", "2020-02-30", 1), "line 3: column 'date' holds '2020-02-30'"),
        (TEXT.replace("7869", "7,869"), "line 6 has 6 fields, but the header has 5"),
        ('date,cases,note\n2020-03-01,1,"a\n2020-03-02,2,b\n', "line 2 .*Check its quotes"),
        ("region,2020-03-01,2020-03-O2,2020-03-03,2020-03-04\nA,1,2,3,4\n", "holds '2020-03-O2'"),
        ("ort;wann;casos\nRO;heute;5\n", r"'ort', 'wann', 'casos'.*columns=\{'date'"),
        ("date,cases,Cases\n2020-03-01,1,2\n", "'cases', 'Cases' could each be 'confirmed'"),
        ('{"date": "2020-03-01", "cases": 1}\n{"date"\n', "line 2 is not valid JSON"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128, 256)), "not a table"),
        (SAME["gzip"][:-20], "cannot be unpacked"),
        (SAME["zip"][:-30], "cannot be unpacked"),
        (SAME["parquet"][:-30], "not a readable Parquet"),
        (SAME["xls"][:600], "not a readable Excel"),
        (zipped({"a.csv": TEXT, "b.csv": "x,y\n1,2\n"}), "different columns: 'a.csv', 'b.csv'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)  # fmt: skip
def test_a_bad_file_is_refused_with_its_cause(content, message, write):
    with pytest.raises(InputError, match=message):
        read(write(content))


def test_a_file_cut_short_is_announced(write, told):
    assert "line 7" in told(read, write(TEXT[: TEXT.rindex("000,66")]))[1]


def test_a_missing_file_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv cannot be read"):
        read(tmp_path / "absent.csv")


def test_parquet_files_may_differ_in_whether_a_key_is_categorical(tmp_path):
    frame = sirfast.datasets.simulated(regions=2, days=9)
    frame[:9].astype({"region": "category"}).to_parquet(tmp_path / "a.parquet")
    frame[9:].to_parquet(tmp_path / "b.parquet")
    pd.testing.assert_frame_equal(sirfast.read(tmp_path), frame)


def test_decimal_counts_in_a_file_are_whole_numbers(tmp_path):
    frame = sirfast.datasets.simulated(regions=1, days=300)
    arrow = pa.table(frame)
    arrow = arrow.set_column(2, "confirmed", arrow["confirmed"].cast(pa.decimal128(38, 9)))
    pq.write_table(arrow, tmp_path / "cases.parquet")
    pd.testing.assert_frame_equal(sirfast.read(tmp_path / "cases.parquet"), frame)
