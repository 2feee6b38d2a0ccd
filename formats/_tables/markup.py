"""The one way to parse XML and HTML. Nothing is fetched, and no entity is expanded."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from lxml import etree

from touaco._model.errors import InputError
from touaco.formats._files.source import Source

Element = etree._Element
_MAX_NODES = 3_000_000  # held at once, each in up to 400 bytes
_CHUNK = 2**16


def xml_root(source: Source) -> Element:
    """The whole document, without its comments. An element's line is its `sourceline`."""
    data = _checked(source)
    _check_nodes(_nodes(data), source.name)
    parser = _parser(["{*}none"])
    with _blamed(source):
        for begin in range(0, len(data), _CHUNK):
            parser.feed(data[begin : begin + _CHUNK])
        return parser.close()


def xml_elements(source: Source, *tags: str) -> Iterator[Element]:
    """The elements with these tags, each as it ends. What stands before it is then forgotten."""
    data, parser, held = _checked(source), _parser(list(tags)), 0
    with _blamed(source):
        for begin in range(0, len(data), _CHUNK):
            held += _nodes(chunk := data[begin : begin + _CHUNK])
            _check_nodes(held, source.name)
            parser.feed(chunk)
            if ended := [each for _, each in parser.read_events() if isinstance(each, Element)]:
                yield from ended
                held, last = 0, ended[-1]
                ended.clear()
                last.clear()
                while (parent := last.getparent()) is not None:
                    del parent[: parent.index(last)]
                    last = parent
        parser.close()


def html_root(text: str) -> Element:
    """The whole page, with what follows its end. Its tags need not be closed."""
    data = re.sub(r"(?i)</(?:body|html)>", "", text).encode() + b"<p>"
    _check_nodes(_nodes(data))
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, huge_tree=True)
    page = etree.fromstring(data, parser)
    if page is None or parser.error_log.filter_from_fatals():
        raise InputError("broken HTML, or a nesting depth beyond the limit of 2,048 levels")
    return page


def _checked(source: Source) -> bytes:
    """In UTF-8, so that the parser sees no other text than was checked."""
    text = source.text
    if declared := re.search(r"<!(ENTITY|ATTLIST)", text):
        line = text.count("\n", 0, declared.start()) + 1
        cause = f"XML that declares entities or attributes ({declared[0]}) is not read"
        raise InputError(cause, file=source.name, place=f"line {line}")
    # Without its address, no setting of the parser can load a document type.
    text = re.sub(r"<!DOCTYPE[^>\[]*", lambda old: "<!DOCTYPE a" + "\n" * old[0].count("\n"), text)
    # Web servers often send blank lines before the declaration, where XML allows none.
    return re.sub(r"\A(\s*+)<\?xml\s[^<>\n]*>", r"\1", text).encode()


def _parser(tags: list[str]) -> etree.XMLPullParser:
    return etree.XMLPullParser(
        tag=tags,
        encoding="utf-8",
        # None is declared, and False would hide the use of one.
        resolve_entities="internal",  # type: ignore[arg-type]
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )


def _nodes(data: bytes) -> int:
    """At least the elements, attributes and references."""
    return data.count(b"<") - data.count(b"</") + data.count(b"=") + data.count(b"&")


def _check_nodes(count: int, file: str = "") -> None:
    if count > _MAX_NODES:
        cause = f"more elements and attributes than the limit of {_MAX_NODES:,}"
        raise InputError(cause, file=file)


@contextmanager
def _blamed(source: Source) -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        cause = "broken XML: " + re.sub(r",? line \d+, column \d+$", "", error.msg).strip()[:200]
        if "Excessive depth" in cause:
            cause = "a nesting depth beyond the limit of 256 levels"
        raise InputError(cause, file=source.name, place=f"line {error.lineno or 1}") from None


def text_at(element: Element, *path: str) -> str:
    """That of a descendant, whatever its namespace and the version of that."""
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path)) or "").strip()


def line_of(element: Element) -> int:
    return int(str(element.sourceline))
