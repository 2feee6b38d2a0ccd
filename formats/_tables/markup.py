"""The one way to parse XML and HTML. Nothing is fetched, and no entity is expanded."""

import io
import re
from collections.abc import Iterator

from lxml import etree

from touaco._model.errors import InputError
from touaco.formats._files.source import Source

Element = etree._Element
_MAX_ELEMENTS = 3_000_000


def xml_root(source: Source) -> Element:
    """The whole document, without its comments. An element's line is its `sourceline`."""
    *_, root = _parsed(source, None)
    return root


def xml_elements(source: Source, tag: str) -> Iterator[Element]:
    """The elements with this tag. Each is emptied when the next one is asked for."""
    for element in _parsed(source, tag):
        yield element
        element.clear()


def html_root(text: str) -> Element:
    """The whole page, with what follows its end. Its tags need not be closed."""
    _require_few_elements(text, "", text.count("="))
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, huge_tree=True)
    page = etree.fromstring(re.sub(r"(?i)</(?:body|html)>", "", text).encode() + b"<p>", parser)
    if page is None or parser.error_log.filter_from_fatals():
        raise InputError("broken HTML, or a nesting depth beyond the limit of 2,048 levels")
    return page


def _parsed(source: Source, tag: str | None) -> Iterator[Element]:
    """The elements with the tag, or else the root."""
    _require_few_elements(source.text, source.name)
    if re.search(r"<!(ENTITY|ATTLIST)", source.text):
        raise InputError("XML that declares entities or attributes is not read", file=source.name)
    # Web servers often send blank lines before the declaration, where XML allows none.
    data = re.sub(r"\A(\s*+)<\?xml\s[^<>\n]*>", r"\1", source.text).encode()
    events = etree.iterparse(
        io.BytesIO(data), tag=tag or "none", load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        yield from (element for _, element in events)
    except etree.XMLSyntaxError as error:
        cause, place = f"broken XML: {error.msg[:200]}", f"line {error.lineno or 1}"
        raise InputError(cause, file=source.name, place=place) from None
    if tag is None:
        yield events.root


def _require_few_elements(text: str, file: str, attributes: int = 0) -> None:
    if text.count("<") - text.count("</") + attributes > _MAX_ELEMENTS:
        raise InputError(f"more elements than the limit of {_MAX_ELEMENTS:,}", file=file)


def text_at(element: Element, *path: str) -> str:
    """That of a descendant, whatever its namespace and the version of that."""
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path)) or "").strip()


def line_of(element: Element) -> int:
    return int(str(element.sourceline))
