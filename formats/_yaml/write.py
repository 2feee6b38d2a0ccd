"""Plain data as YAML that any reader takes for the same."""

import json
import re
from collections.abc import Iterator, Mapping

_BARE = re.compile(r"(?!(?i:y|n|yes|no|on|off|true|false|null)$)[A-Za-z][\w.-]*", re.ASCII)
_FEW_KEYS = 5


class Bare(str):
    """Text that needs no quotes, such as 0.25h."""


def with_unit(hours: float) -> Bare:
    """A time where a bare 15 would look like minutes, or like a price."""
    return Bare(f"{flow(hours)}h")


def flow(value: object) -> str:
    """A value in one line."""
    if isinstance(value, str):
        return value if isinstance(value, Bare) or _BARE.fullmatch(value) else _quoted(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_key(key)}: {flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(flow, value))}]"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    return str(value).removesuffix(".0")


def block(data: Mapping[str, object], indent: str = "") -> Iterator[str]:
    """A line for each key, and for each record in a list. A tuple stays in one line.

    A record that has many keys, and further records among them, gets a line for each key too.
    """
    for key, value in data.items():
        if isinstance(value, dict) and not indent:
            yield from (f"{key}:", *block(value, "  "))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield f"{indent}{key}:"
            for entry in value:
                if (line := flow(entry)).count("{") == 1 or len(entry) <= _FEW_KEYS:
                    yield f"{indent}  - {line}"
                else:
                    first, *others = block(entry, f"{indent}    ")
                    yield from (f"{indent}  - {first.lstrip()}", *others)
        else:
            yield f"{indent}{key}: {flow(value)}"


def _key(text: str) -> str:
    """YAML takes a long text for a key only after a question mark."""
    return "? " * (len(text) > 100) + flow(text)


def _quoted(text: str) -> str:
    """YAML has JSON's escapes, and Python's for the signs that JSON leaves as they are."""
    quoted = json.dumps(text, ensure_ascii=False).replace("\x7f", r"\x7f")
    return quoted if quoted.isprintable() else quoted.encode("ascii", "backslashreplace").decode()
