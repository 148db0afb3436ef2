"""The made-up files, as other people and programs would have saved them."""

import csv
import io
import json
import re

import pandas as pd
import pytest

import sirfast

ISO_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
CHANGES = {
    "semicolons in UTF-16": {"delimiter": ";", "encoding": "utf-16"},
    "tabs in cp1252": {"delimiter": "\t", "encoding": "cp1252"},
    "a title": {"title": [["Weekly report, provisional"], []]},
    "capitals": {"header": str.upper},
    "spaces": {"header": lambda name: name.replace("_", " ").title()},
    "named months": {"date": lambda day: pd.Timestamp(day[0]).strftime("%d %b %Y")},
}


def saved_again(
    path, delimiter=",", encoding="utf-8", title=(), header=str, date=lambda day: day[0]
):
    raw = path.read_bytes()
    text = raw.decode("utf-16" if raw[:2] == b"\xff\xfe" else "utf-8")
    first, *rows = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.count))
    rows = [[ISO_DAY.sub(date, cell) for cell in row] for row in rows]
    csv.writer(out := io.StringIO(), delimiter=delimiter).writerows(
        [*title, map(header, first), *rows]
    )
    return out.getvalue().encode(encoding)


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_file_saved_again_gives_the_same_counts(change, shared, write, told):
    for case in json.loads((shared / "expected/made-up.json").read_text("utf-8")):
        if "refused" not in case:
            path = shared / "data" / case["file"]
            expected, again = (
                told(sirfast.incidence, own, **case["options"])[0]
                for own in (path, write(saved_again(path, **change)))
            )
            pd.testing.assert_frame_equal(again.iloc[:, 1:], expected.iloc[:, 1:], obj=case["file"])
