"""Users' text, as a message or a CSV file shows it."""

import re
import shlex
from collections.abc import Iterable

# A spreadsheet runs a cell that begins like this, unless an apostrophe stands before it.
# A lone dash, our name for standard input, is no formula.
# Text that has such apostrophes already gets one more, so that reading can undo it.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*(?!-\Z)[=+\-@])")


def quote(text: str) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 70 else text[:67] + "...")


def quote_all(texts: Iterable[str], most: int = 20) -> str:
    found = list(texts)
    more = f" and {len(found) - most:,} more" if len(found) > most else ""
    return ", ".join(map(quote, found[:most])) + more


def suggestion(text: str, choices: Iterable[str]) -> str:
    """The end of a message that names the nearest choice, or nothing."""
    from difflib import get_close_matches

    known = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(text[:70].casefold(), known, n=1)
    return f"; did you mean {quote(known[nearest[0]])}?" if nearest else ""


def spelled(setting: str, value: str) -> str:
    """A flag as it can be pasted into a shell, or a key as it stands in an instance file."""
    if not setting.startswith("--"):
        return f"`{setting}: {value}`"
    if re.fullmatch(r"\w[\w=.%/:+-]*", value):
        return f"{setting} {value}"
    is_plain = not re.search(r'["$`\\]|!(?!=)', value)
    return f'{setting} "{value}"' if is_plain else f"{setting} {shlex.quote(value)}"


def protect(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unprotect(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
