"""Users' text, as a message shows it."""

from collections.abc import Iterable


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
