import textwrap
import warnings

import pytest

import sirfast


@pytest.fixture
def write(tmp_path):
    """write(content, name) makes a file from bytes, or from text that may be indented."""

    def make(content, name="cases.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        is_text = isinstance(content, str)
        path.write_bytes(textwrap.dedent(content).lstrip("\n").encode() if is_text else content)
        return path

    return make


@pytest.fixture
def told():
    """told(function, ...) gives the result, and the text of the one warning if there was any."""

    def call(function, *arguments, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sirfast.DataQualityWarning)
            result = function(*arguments, **options)
        assert len(caught) <= 1
        return result, str(caught[0].message) if caught else ""

    return call


@pytest.fixture
def series():
    """series(frame, column) is {region: its values by date}, with None for blanks."""

    def by_region(frame, column="confirmed"):
        values = frame[column].astype(object).where(frame[column].notna(), None)
        return values.groupby(frame["region"]).agg(list).to_dict()

    return by_region
