import string
from urllib.parse import unquote

from hypothesis import example, given
from hypothesis import strategies as st
from lxml import etree

from sumo_net.xmlio.writer import element, param, sumo_id

LETTERS = string.punctuation + "aN0 \t\n\r\u00a0é西🚌"


@given(st.text(LETTERS, min_size=1))
@example("ANY")
@example(":a b,c;d|e#f%41")
def test_an_id_suits_sumo_and_can_be_read_back(text):
    written = sumo_id(text)
    assert unquote(written) == text
    assert not set(written) & set(" \t\n\r|\\'\";,<>&#") and written[0] != ":" and written != "ANY"


@given(st.text(LETTERS))
@example('"/><include href="a.xml')
def test_a_users_text_comes_back_as_it_was(text):
    [child] = etree.fromstring(element("stop", {}, [param("name", text)]))
    assert child.get("value") == text


def test_numbers_are_short_and_what_xml_cannot_hold_is_replaced():
    attributes = {"a": 100.0, "b": 1 / 3, "c": None, "d": 0.0, "e": "x\0"}
    assert element("t", attributes) == '<t a="100" b="0.3333" d="0" e="x\ufffd"/>'
