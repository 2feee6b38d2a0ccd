"""XML is parsed within limits, and reaches nothing outside its file."""

import pytest

from touaco.formats._files.source import Source
from touaco.formats._tables.markup import xml_elements, xml_root

from support.reading import refusal, write


def whole(text, encoding="utf-8"):
    return xml_root(Source("a.xml", text.encode(encoding)))


def streamed(text, encoding="utf-8"):
    return [each.text for each in xml_elements(Source("a.xml", text.encode(encoding)), "b")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_elements_know_their_lines(encoding):
    text = f'\n<?xml version="1.0" encoding="{encoding}"?>\n<a><!-- c -->\n<b>ö &amp; &#49;</b></a>'
    assert [(each.text, each.sourceline) for each in whole(text, encoding)] == [("ö & 1", 4)]


def test_a_stream_loses_no_element():
    numbers = [str(number) for number in range(30_000)]
    assert streamed(f"<a>{''.join(f'<g><b>{each}</b></g>' for each in numbers)}</a>") == numbers


@pytest.mark.parametrize("parse", [whole, streamed])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<a>\n<b>\n</a>", "a.xml, line 3: broken XML: Opening and ending tag mismatch"),
        ("<a>\n<b>1</b>", "a.xml, line 2: broken XML"),
        ("<a>\n<b>&nbsp;</b></a>", "a.xml, line 2: broken XML: Entity 'nbsp' not defined"),
        ('<!DOCTYPE a [\n<!ENTITY x "y">]><a>&x;</a>', "XML that declares entities"),
        ("<a>" * 100_000, "depth in document: 256"),
        (f"<a>{'<c/>' * 3_000_001}</a>", "than the limit of 3,000,000"),
    ],
    ids=range(6),
)
def test_refusals(parse, text, message):
    assert message in refusal(parse, text)


def test_an_entity_does_not_hide_in_another_encoding():
    assert "declares entities" in refusal(whole, '<!DOCTYPE a [<!ENTITY x "y">]><a/>', "utf-16")


def test_an_outer_definition_is_not_loaded(tmp_path):
    outer = write(tmp_path, "outer.dtd", '<!ENTITY x "secret"> broken').as_uri()
    opening = f'<!DOCTYPE a SYSTEM "{outer}">'
    assert whole(f"{opening}<a>1</a>").text == "1"
    assert "Entity 'x' not defined" in refusal(whole, f"{opening}<a>&x;</a>")
