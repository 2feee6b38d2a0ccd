"""Breaks a message into lines for a terminal."""

import re
from collections.abc import Iterator

# A word, with any that belong to it: a flag's value, the rest of a quotation or a moment, a sign.
_PHRASE = (
    r""" *(?:--[a-z-]+ (?=["'A-Z\d]|\S+=)|[A-Z][a-z]{2} (?=\d{4}-))?"""
    r"""(?:\(?(?:"[^"]*"|'[^']*'|`[^`]*`)\S*|\S+)(?: (?:\d\d:\d\d|%|\.\.\.)\S*)?"""
)


def folded(text: str, width: int, indent: int) -> str:
    """In lines of up to `width` cells. A command or a flag stays whole, to be pasted."""
    if (text.isascii() and len(text) <= width) or text.lstrip().startswith("touaco "):
        return text
    from rich.cells import cell_len

    lines = [""]
    for clause in _clauses(text):
        if lines[-1] and cell_len(lines[-1] + "".join(clause)) > width:
            lines.append("")
        for phrase in clause:
            is_long = cell_len(phrase) > width - indent and not phrase.lstrip().startswith("--")
            for word in re.findall(r" *\S+", phrase) if is_long else [phrase]:
                if lines[-1] and cell_len(lines[-1] + word) > width:
                    lines.append("")
                lines[-1] += word if lines[-1] or not lines[1:] else " " * indent + word.lstrip()
    return "\n".join(lines)


def _clauses(text: str) -> Iterator[list[str]]:
    """The cause, the advice and each choice, as the phrases within which no line should end."""
    clause = []
    for phrase in re.findall(_PHRASE, text):
        clause.append(phrase)
        if phrase.endswith((";", "`:", "choices:")):
            yield clause
            clause = []
    yield clause
