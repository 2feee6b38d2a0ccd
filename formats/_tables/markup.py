"""The one way to parse XML and HTML. Nothing is fetched, and no entity is expanded."""

import io
import re
from collections.abc import Iterator

from lxml import etree

from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import require_at_most

Element = etree._Element
_MAX_ELEMENTS = 3_000_000
_ROOT = "{touaco}root"  # No element has this tag.


def xml_root(source: Source) -> Element:
    """The whole document, without its comments. An element's line is its `sourceline`."""
    return next(xml_elements(source, _ROOT))


def xml_elements(source: Source, tag: str) -> Iterator[Element]:
    """The elements with this tag. Each is emptied when the next one is asked for."""
    tags = source.text.count("<") - source.text.count("</")
    require_at_most(tags, _MAX_ELEMENTS, "elements", source.name)
    if re.search(r"<!(ENTITY|ATTLIST)", source.text):
        raise InputError("XML that declares entities or attributes is not read", file=source.name)
    # Web servers often send blank lines before the declaration, where XML allows none.
    data = re.sub(r"\A(\s*+)<\?xml\s[^<>\n]*>", r"\1", source.text).encode()
    events = etree.iterparse(
        io.BytesIO(data), tag=tag, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        for _, element in events:
            yield element
            element.clear()
    except etree.XMLSyntaxError as error:
        cause, place = f"broken XML: {error.msg[:200]}", f"line {error.lineno or 1}"
        raise InputError(cause, file=source.name, place=place) from None
    if tag == _ROOT:
        yield events.root


def html_root(text: str) -> Element:
    """The whole page, with what follows its end. Its tags need not be closed."""
    require_at_most(text.count("<") - text.count("</") + text.count("="), _MAX_ELEMENTS, "elements")
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, huge_tree=True)
    page = etree.fromstring(re.sub(r"(?i)</(?:body|html)>", "", text).encode() + b"<p>", parser)
    if page is None or parser.error_log.filter_from_fatals():
        raise InputError("broken HTML, or a nesting depth beyond the limit of 2,048 levels")
    return page


def text_at(element: Element, *path: str) -> str:
    """That of a descendant, whatever its namespace and the version of that."""
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path)) or "").strip()


def line_of(element: Element) -> int:
    return int(str(element.sourceline))
