"""Tells the code page of a text that is not in Unicode.

A table may have just two or three words beyond ASCII, too few for general statistics. So each
code page is read as each language that uses it, and the reading that surprises least wins.
Surprise is counted in bits.
"""

import codecs
import re
from collections import Counter
from collections.abc import Callable
from functools import partial

from touaco.formats._files import languages as letters

_SIGNS = "•‰™€°£¥µ²³§©®±·¼½¾ºª№¿¡\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u201e…«»\xb4\xd7Ø\u060c"
_EXCEPTIONS = re.compile(r"(?<=[mnt])³|[£¥](?=\w\b)|(?<=[Nn])º|º(?=C)|(?<=Ö)ß")  # to _SHAPES
_WORD = re.compile(rb"[@-~\x80-\xff]+")
# Windows saves the larger code page under the name of the standard that it extends.
_EXTENDED = {
    "iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gb18030", "gbk": "gb18030",
    "big5": "cp950", "shift_jis": "cp932", "euc_kr": "cp949", "tis-620": "cp874",
}  # fmt: skip
_DECLARED = re.compile(
    rb"""(?is)\s*<(?:\?xml[^>]*encoding|.*?\bmeta\s[^>]*charset)\s*=\s*["']?([\w-]{1,40})"""
)


def declared_code_page(data: bytes) -> str | None:
    """The one that an XML declaration or a web page names, if the text fits it."""
    if not (found := _DECLARED.match(data[:10_000])):
        return None
    try:
        name = codecs.lookup(found[1].decode().lower().replace("windows-", "cp")).name
        if re.match(r"cp|iso8859|euc|gb|big5|shift|koi8|mac|tis", name):
            data.decode(name := _EXTENDED.get(name, name))
            return name
    except (LookupError, UnicodeDecodeError):
        pass
    return None


def likeliest_code_page(data: bytes) -> str:
    words = dict.fromkeys(word for word in _WORD.findall(_foreign_part(data)) if not word.isascii())
    sample = b" ".join(words)[:3000]
    texts = {page: f" {sample.decode(page, 'replace')} " for page, *_ in _READINGS}
    counts = {page: (Counter(text), _odd_shapes(text)) for page, text in texts.items()}

    def surprise(reading: tuple[str, float, Callable[[str], float]]) -> float:
        page, rarity, bits = reading
        found, odd = counts[page]
        return rarity + odd + sum(bits(each) * n for each, n in found.items() if each > "\x7f")

    return min(_READINGS, key=surprise)[0]


def _foreign_part(data: bytes) -> bytes:
    return b"\n".join(line for line in data.splitlines() if not line.isascii())[:200_000]


def _odd_shapes(text: str) -> float:
    """Accents stand among plain letters, other scripts apart from them, and capitals in front."""
    shape = "".join(map(_kind, _EXCEPTIONS.sub("", text)))
    return sum(bits * len(re.findall(pattern, shape)) for pattern, bits in _SHAPES)


def _kind(letter: str) -> str:
    """A letter of ASCII (a), an accented one (e) or one of another alphabet (o), in its case; an
    ideograph (i); a sign that shuns letters (s) or another (t); or rare punctuation (p)."""
    if letter.isascii() and not letter.isalpha():
        return "p" if letter in "@\\^`{}~[" else " "
    if letter in "µºª" or not (letter.isalpha() or "\u0e00" < letter < "\u0e4f"):
        return "s" if letter in "£¥³¹¼¾¿¡ºª‰™" else "t" if letter < "\u3000" else " "
    kind = (
        "a" if letter.isascii() else "e" if letter < "\u0370" else "o" if letter < "\u3000" else "i"
    )
    return kind.upper() if letter.isupper() else kind


_SHAPES = (
    (r"[eo](?=[AEO])|a(?=[EO])", 8),
    (r"[AEO][EO](?=[aeo])|[EO]A(?=[aeo])", 5),
    (r"[eE](?=[eE])", 1.5),
    (r"(?<![aAeE])[eE]{2,}(?![aAeE])", 8),
    (r"[eE](?=[eE]{2})", 4),
    (r"[aA](?=[oO])|[oO](?=[aA])", 9),
    (r"[aA](?=i)|i(?=[aA])", 2),
    (r"a(?=i+a)", 5),
    (r"(?<![oO])[oO](?![oO])", 4),
    (r"s(?=[aeoAEO])|(?<=[aeoAEO])s", 6),
    (r"[st](?=[st])|t(?=[eE])|(?<=[eE])t", 3),
    (r"EAE", 5),
    (r"[eoEOs](?=p)", 4),
)


def _in_alphabet(alphabet: str, letter: str) -> float:
    rank = alphabet.find(letter if letter in "İ" else letter.lower())
    if rank >= 0:
        return (2 if alphabet < "\u0370" else 3.3) + min(rank / 6, 5) + letter.isupper() / 2
    if letter in _SIGNS:
        return 5
    return 30 if letter == "\ufffd" else 10 if letter.isalpha() else 14


def _in_ideographs(standard: str, usual: range, letter: str) -> float:
    """Each national standard has its usual ideographs in one range of first bytes."""
    if letter == "\ufffd":
        return 30
    if letter in "、。\u3000\uff0c\uff08\uff09\uff1a・ー℃\uffe5\uffe6":
        return 9
    if standard == "euc_kr" and "가" <= letter <= "힣":
        return 8.5 if letter in letters.HANGUL else 16
    if standard == "shift_jis" and "ぁ" <= letter <= "ヶ":
        return 7
    if standard == "shift_jis" and "\uff61" <= letter <= "\uff9f":
        return _in_alphabet(letters.HALF_WIDTH_KANA[0], letter) + 1.5
    if (letter.encode(standard, "ignore") or b"\0")[0] in usual:
        return 8.5 if letter in letters.IDEOGRAPHS else 11
    return 17


# A code page, the surprise at meeting it at all, and that at each of its letters.
_READINGS: list[tuple[str, float, Callable[[str], float]]] = [
    *(
        (page, rarity, partial(_in_alphabet, alphabet))
        for page, rarity, alphabets in (
            ("windows-1252", 0, letters.WESTERN),
            ("windows-1250", 3, letters.CENTRAL),
            ("windows-1254", 1.5, letters.TURKISH),
            ("windows-1257", 5, letters.BALTIC),
            ("mac_roman", 8, letters.WESTERN),
            ("windows-1251", 3, letters.CYRILLIC),
            ("windows-1253", 6, letters.GREEK),
            ("windows-1255", 8, letters.HEBREW),
            ("windows-1256", 8, letters.ARABIC),
            ("cp874", 8, letters.THAI),
        )
        for alphabet in alphabets
    ),
    ("gb18030", 0, partial(_in_ideographs, "gb2312", range(0xB0, 0xD8))),
    ("cp950", 3, partial(_in_ideographs, "big5", range(0xA4, 0xC7))),
    ("cp932", 2, partial(_in_ideographs, "shift_jis", range(0x88, 0x99))),
    ("cp949", 2, partial(_in_ideographs, "euc_kr", range(0))),
]
