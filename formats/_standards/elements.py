"""The elements of a standard's XML, whatever their namespace and its version."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from touaco.formats._tables.markup import Element


def text_at(element: "Element", *path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path)) or "").strip()
