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


def rows_of(content, required=("name", "lon", "start"), optional=(), timezone="Asia/Shanghai"):
    file = TableFile("t.csv", len(content), lambda: io.BytesIO(content), timezone)
    return list(read_table(file, required, optional))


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
    ("name", "encoding", "timezone"),
    [
        ("东单", "gbk", "Asia/Shanghai"),
        ("西直门南", "gbk", "Asia/Shanghai"),
        ("臺北車站", "big5", "Asia/Taipei"),
        ("市役所前", "cp932", "Asia/Tokyo"),
        ("서울역", "cp949", "Asia/Seoul"),
        ("Conceição", "cp1252", "America/Sao_Paulo"),
        ("Śródmieście", "cp1250", "Europe/Warsaw"),
        ("Śródmieście", "iso8859-2", "Europe/Warsaw"),
        ("Kadıköy", "cp1254", "Europe/Istanbul"),
        ("Σύνταγμα", "cp1253", "Europe/Athens"),
        ("תחנה מרכזית", "cp1255", "Asia/Jerusalem"),
        ("Улица Ленина", "cp1251", "Europe/Moscow"),
    ],
)
def test_one_short_name_tells_the_encoding_of_its_country(name, encoding, timezone):
    [row] = rows_of(f"name,lon,start\n{name},1,6:00\n".encode(encoding), timezone=timezone)
    assert row.text("name") == name


@pytest.mark.parametrize("timezone", ["", "Europe/Berlin", "Asia/Shanghai"])
@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Dworzec Główny|Plac Wolności|Żerań|Łazienki Królewskie", "cp1250"),
        ("Kadıköy İskelesi|Beşiktaş|Şişli|Çağlayan", "cp1254"),
        ("Σύνταγμα|Ομόνοια|Πειραιάς", "cp1253"),
        ("תחנה מרכזית|שדרות רוטשילד|כיכר רבין", "cp1255"),
        ("臺北車站|中正紀念堂|國父紀念館", "big5"),
    ],
)
def test_a_few_names_tell_it_anywhere(names, encoding, timezone):
    text = "name,lon,start\n" + "".join(f"{name},1,6:00\n" for name in names.split("|"))
    rows = rows_of(text.encode(encoding), timezone=timezone)
    assert "|".join(row.text("name") for row in rows) == names


@pytest.mark.parametrize(
    ("separator", "text", "other", "value"),
    [
        (";", "1.250", "40,5", 1250),
        (";", "1,250", "40,5", 1.25),
        (";", "1,250", "40.5", 1250),
        ("\t", "1.250", "40.5", 1.25),
        (",", "1.250", "40", 1.25),
        (",", "1.250", '"40,5"', 1250),
        (",", '"1,250"', "0.5", 1250),
        (";", "1.250,5", "40", 1250.5),
        (";", "1\u202f250", "40", 1250),
        (";", "1'250.5", "40", 1250.5),
        (";", "12,5 %", "40", 0.125),
        (";", "1.250", "40", None),
        (";", "1,250", "40", None),
        (",", '"1,250"', "40", None),
    ],
)
def test_the_other_numbers_of_a_table_tell_thousands_from_decimals(separator, text, other, value):
    lines = [["stop_id", "rate"], ["7.5", text], ["8", other]]
    row = rows_of("\n".join(map(separator.join, lines)).encode(), ["rate"])[0]
    if value is None:
        with pytest.raises(InputError, match=r"row 2: rate .* may be 1.25 or 1250"):
            row.number("rate", 0)
    else:
        assert row.number("rate", 0) == value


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
        ("name,lon,start\nSørli,1,6:00\n".encode() + b"\xc5s,1,6:00", "encoding is mixed"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_faults_are_named(content, cause):
    with pytest.raises(InputError, match=cause):
        rows_of(content, optional=["hours"])


def test_what_is_ambiguous_is_refused():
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
