"""A table gives the same rows however it was saved, or a message that names the cause."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.cells import parse_date
from scenarios.errors import InputError
from scenarios.tables import TableFile, read_table, write_table

NAMES = {
    "utf-8": "和平东桥",
    "utf-8-sig": "Sørli",
    "utf-16": "和平东桥",
    "utf-16-le": "中津川駅前",
    "utf-16-be": "Sørli",
    "gbk": "和平东桥",
    "cp932": "中津川駅前",
    "cp1252": "Trondheim sør, Ålesund",
}


def rows_of(content, required=("name", "lon", "start"), optional=()):
    return list(
        read_table(
            TableFile("t.csv", len(content), lambda: io.BytesIO(content)), required, optional
        )
    )


@given(
    encoding=st.sampled_from(sorted(NAMES)),
    separator=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], [["Stops of 2024"]], [["Stops", "", ""], []]]),
    header=st.sampled_from([["name", "lon", "start"], [" NAME ", "Lon", "Start", ""]]),
    lon=st.sampled_from(["116.4", " 116.4 ", "116,4"]),
    start=st.sampled_from(["06:00:00", "6:00", "6:00 AM"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_however_it_was_saved(encoding, separator, ending, title, header, lon, start, quoting):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows([*title, header, [], [NAMES[encoding], lon, start], ["", "", ""]])
    [row] = rows_of(text.getvalue().encode(encoding))
    assert (row.text("name"), row.number("lon", 0), row.clock("start")) == (
        NAMES[encoding],
        116.4,
        21600,
    )
    assert row.line == len(title) + 3


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("东单", "gbk"),
        ("西直门南", "gbk"),
        ("市役所前", "cp932"),
        ("バスセンター", "cp932"),
        ("Conceição", "cp1252"),
        ("Улица Ленина", "cp1251"),
        ("서울역버스환승센터 강남고속터미널 정류장", "cp949"),
    ],
)
def test_one_short_name_tells_the_encoding(name, encoding):
    assert rows_of(f"name,lon,start\n{name},1,6:00\n".encode(encoding))[0].text("name") == name


@given(st.binary(max_size=200))
def test_any_bytes_are_read_or_refused_in_words(content):
    try:
        rows = rows_of(b"name,lon,start\n" + content)
    except InputError as error:
        assert "t.csv" in str(error)
    else:
        assert all(row.line > 1 for row in rows)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"name,longitude,start\n", "lacks lon"),
        (b"name,lon,start,lon\n", "lon twice"),
        (b"name,lon,start,huors\n", "did you mean 'hours'"),
        (b"name,lon,start\nA,116,4,6:00\n", "row 2: it has more cells"),
        (b'name,lon,start\n"A,1,6:00\nB,2,6:00\n', "row 2: a quotation mark"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_faults_are_named(content, cause):
    with pytest.raises(InputError, match=cause):
        rows_of(content, optional=["hours"])


def test_what_is_ambiguous_is_refused():
    with pytest.raises(InputError, match="thousands"):
        rows_of(b'name,lon,start\n"1,200",1,6:00\n')[0].number("name", 0)
    with pytest.raises(InputError, match="day or the month first"):
        parse_date("03/04/2024")
    spellings = [
        "20240513",
        "2024/5/13",
        "13.05.2024",
        "13/05/2024",
        "5/13/2024",
        "2024年5月13日",
        "13-May-24",
        "May 13, 2024",
        "45425",
    ]
    assert {str(parse_date(text)) for text in spellings} == {"2024-05-13"}


@pytest.mark.parametrize("text", ["=SUM(A1)", "+1", "-2+3", "@x", "'=x", "a,b", 'say "x"'])
def test_text_is_written_as_text_and_read_back(tmp_path, text):
    write_table(tmp_path / "t.csv", ["name"], [[text]])
    assert (tmp_path / "t.csv").read_text().splitlines()[1][0] not in "=+-@"
    assert next(read_table(TableFile.at(tmp_path / "t.csv"), ["name"])).text("name") == text
