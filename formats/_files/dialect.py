"""How a table is written: its encoding, its delimiter and the row of its header.

Each is a setting. Where the first two are not set, the functions here propose them.
"""

import re
from itertools import islice
from typing import NamedTuple

from touaco._model.errors import InputError
from touaco.formats._files.question import Question, assume
from touaco.formats._files.quoting import quote

_WINDOWS = (*(f"cp{page}" for page in (874, 932, 949, *range(1250, 1258))), "gb18030", "big5hkscs")
_MOST_CHOICES = 5
_STATED = 0.9  # chardet is this sure only of a byte-order mark, a declaration or UTF-16.
_HEAD_START = 0.005  # of the commonest code page, since a lone ° or £ tells chardet nothing
# On a tie the earlier one wins, because a file with semicolons often has commas in its numbers.
_DELIMITERS = ("\t", ";", ",", "|", "\uff0c")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Dialect(NamedTuple):
    """What is set. `header_row` is the header's line in the file, or its row in a sheet."""

    encoding: str = ""
    delimiter: str = ""
    header_row: int = 0


def parse_encoding(text: str) -> str:
    try:
        "a".encode(name := text.strip().lower().replace("windows-", "cp"))
    except (LookupError, ValueError):
        cause = f"{quote(text)} is no encoding; some are utf-8, cp1252, cp1250, cp1251 and gbk"
        raise InputError(cause) from None
    return name


def parse_delimiter(text: str) -> str:
    delimiter = _DELIMITER_NAMES.get(text.lower(), text)
    if len(delimiter) != 1 or delimiter in '"\r\n\0' or delimiter.isalnum():
        raise InputError(f"{quote(text)} is not one sign, nor {', '.join(_DELIMITER_NAMES)}")
    return delimiter


def parse_header_row(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,8}", text.strip()):
        raise InputError(f"{quote(text)} is not the number of a row, counted from 1")
    return int(text)


def propose_encoding(data: bytes, file: str, setting: str) -> str:
    """UTF-8 if the bytes are that, and otherwise what chardet takes them for."""
    is_binary = b"\0" in data or data.startswith(b"%PDF")
    if not is_binary and seems_utf8(data):
        return "utf-8"

    from chardet import detect_all

    lines = islice((line for line in data.splitlines() if not line.isascii()), 1000)
    words = [cell for cell in re.split(rb"[,;\t\n]", b"\n".join(lines)) if not cell.isascii()]
    # Markup may declare its encoding. In a table, the numbers would drown the few words.
    is_table = not is_binary and not data.lstrip().startswith(b"<")
    sample, pages = (b" ".join([*words, b""]), _WINDOWS) if is_table else (data, None)
    found = detect_all(sample, True, prefer_superset=True, include_encodings=pages)
    found.sort(key=lambda at: -at["confidence"] - _HEAD_START * (at["encoding"] == "Windows-1252"))
    if not (names := [parse_encoding(each["encoding"]) for each in found if each["encoding"]]):
        raise InputError("this is not a text file, a table or YAML", file=file)
    if words and found[0]["confidence"] < _STATED:
        shown = b", ".join(dict.fromkeys(map(bytes.strip, words[:2])))
        offered = dict.fromkeys([*names[:_MOST_CHOICES], "cp1252"])
        choices = [(name, quote(shown.decode(name, "replace"))) for name in offered]
        asked = f"This is not UTF-8; reading it as {names[0]}. Which spelling is right?"
        assume(Question(setting, asked, choices, file))
    return names[0]


def seems_utf8(data: bytes) -> bool:
    """A few broken letters among many good ones are a fault to report, and no other encoding."""
    if data.isascii():
        return True
    text = data.decode(errors="replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    return 3 * broken < len(text) - len(text.encode("ascii", "ignore"))


def propose_delimiter(text: str) -> str:
    """The one that stands in the most lines, outside quotes and decimal numbers."""
    lines = re.sub(r'"[^"\n]*"', "", text[:100_000]).split("\n")[:300]
    lines = [re.sub(r"(?<=\d),(?=\d)", "", line) if ";" in line else line for line in lines]
    counts = {mark: sum(mark in line.strip() for line in lines) for mark in _DELIMITERS}
    counts[" "] = sum(bool(re.fullmatch(r" *[-+.\deE]+(?: +[-+.\deE]+)+ *", at)) for at in lines)
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ","
