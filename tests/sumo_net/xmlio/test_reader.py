"""XML as people save it gives the same elements, or a message that names the cause."""

import codecs
import gzip

import pytest

from scenarios.errors import InputError
from sumo_net.xmlio import reader, stream
from sumo_net.xmlio.reader import elements, mentions, number, parse_time, seconds, text

BODY = '<stops>\n<!-- a note -->\n<stop id="西单"/>\n</stops>'


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{BODY}'


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "a.xml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


SAVINGS = {
    "plain": BODY.encode(),
    "with a mark": BODY.encode("utf-8-sig"),
    "after an empty line": f"\n{declared('UTF-8')}".encode(),
    "gzipped under its plain name": gzip.compress(BODY.encode()),
    "GBK": declared("GB2312").encode("gbk"),
    "UTF-16 by an editor": declared("UTF-8").encode("utf-16"),
    "UTF-16 with no mark": declared("UTF-16").encode("utf-16-be"),
    "UTF-16 only in name": declared("UTF-16").encode(),
    "UTF-32": codecs.BOM_UTF32_LE + BODY.encode("utf-32-le"),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_every_way_of_saving_reads_alike(saved, saving):
    path = saved(SAVINGS[saving])
    assert [stop.get("id") for stop in elements(path)] == ["西单"]
    assert mentions(path, ["东单", "西单"]) and not mentions(path, ["东单"])


def test_a_long_file_comes_whole_and_in_order_without_being_held(saved):
    rows = (f'<bus id="{n}"><stop/></bus><car/>' for n in range(20_000))
    buses = elements(saved(f"<routes>{''.join(rows)}</routes>"), "bus")
    seen = [(int(bus.get("id")), len(bus)) for bus in buses]
    assert seen == [(n, 1) for n in range(20_000)]
    assert len(next(elements(saved("<a>" + "<b/>" * 100_000 + "</a>"))).getparent()) < 20_000


def test_a_root_that_is_asked_for_is_given_itself(saved):
    assert [each.tag for each in elements(saved(BODY), "stops", "stop")] == ["stops"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1: not well-formed"),
        (b"<a>\n<b>\n</a>", "line 3: not well-formed"),
        (BODY.encode("gbk"), "line 3: is not UTF-8 text"),
        (declared("Klingon").encode(), 'unknown encoding "Klingon"'),
        (declared("hex").encode(), 'unknown encoding "hex"'),
        (gzip.compress(BODY.encode(), mtime=0)[:-12], "cannot be read"),
        (b'<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', "entities are not read"),
        (b'<!DOCTYPE a SYSTEM "a.dtd"><a/>', "entities are not read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(saved, content, message):
    with pytest.raises(InputError, match=rf"a\.xml.*{message}"):
        list(elements(saved(content)))


LONG = "<a><b>" + "<c/>" * 100_000 + "</b></a>"


@pytest.mark.parametrize(
    ("module", "limit", "content", "message"),
    [
        (stream, "MAX_BYTES", LONG, ": is over"),
        (stream, "MAX_BYTES", gzip.compress(LONG.encode()), r"unpacks to over \d+ GB"),
        (stream, "_HARMLESS_BYTES", gzip.compress(LONG.encode()), "200 times its size"),
        (stream, "MAX_ELEMENT_BYTES", f'<a b="{"c" * 400_000}"/>', "an element is over"),
        (reader, "MAX_ELEMENT_BYTES", LONG, "an element is over"),
    ],
    ids=["file", "unpacked", "ratio", "tag", "element"],
)
def test_each_limit_on_size_holds(saved, monkeypatch, module, limit, content, message):
    monkeypatch.setattr(module, limit, 200_000)
    with pytest.raises(InputError, match=message):
        list(elements(saved(content)))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.xml: no such file"):
        list(elements(tmp_path / "a.xml"))


def test_attributes_are_read_or_refused_by_file_and_line(saved):
    [stop] = elements(saved('<a>\n<stop id="s" pos="12.5" until="1:00:30" far="inf"/></a>'))
    assert (number(stop, "pos"), seconds(stop, "until")) == (12.5, 3630)
    assert (number(stop, "length", 7), seconds(stop, "duration", 0)) == (7, 0)
    for read, name, cause in [
        (text, "lane", "has no lane"),
        (number, "far", 'has far="inf", which is not a number'),
        (seconds, "id", 'has id="s": write seconds or HH:MM:SS'),
    ]:
        with pytest.raises(InputError) as caught:
            read(stop, name)
        assert str(caught.value) == f'a.xml, line 2: <stop "s"> {cause}'


def test_times_are_sumos():
    assert [parse_time(each) for each in ("90", "14:17:00", "1:02:00:00")] == [90, 51420, 93600]
    for written in ("triggered", "nan", "1:1:1:1:1", ""):
        with pytest.raises(ValueError):
            parse_time(written)
