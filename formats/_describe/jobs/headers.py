"""What a header says: the key that it names, its unit, and the topics that it touches."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from touaco.formats._describe.jobs.topics import is_about
from touaco.formats._jobs.keys import KEYS
from touaco.formats._tables.table import column_key
from touaco.formats._values.money import is_currency
from touaco.formats._values.numbers import tidy
from touaco.formats._values.temperatures import scale_named
from touaco.formats._values.units import KILOGRAMS, hours_in, unit_named

# A quantity is the size or the count, depending on the other columns.
QUANTITY = "quantity"
_NAMES = {name: key.names for name, key in KEYS.items() if key.names} | {
    QUANTITY: "qty pieces pcs amount menge stück stückzahl 数量 件数"
}
_KEYS = {
    name.casefold(): (key, rank)
    for key, names in _NAMES.items()
    for rank, group in enumerate([key.replace("_", ""), *names.split("|")])
    for name in group.split()
}
# Words that name a duration by themselves, as in "Hours" or "Anneal minutes".
_COUNTED = r"min(?:s|ute[sn]?)?|hrs?|hours?|std|stunden?|heures|horas|分钟|小时"
# A fee's header is made of these words alone, a currency and a rate.
_LATE = "late|lateness|tardy|tardiness|delay|overdue|retard|retraso|ritardo|verzug|延期|逾期|延误"
_FEE = "fees?|costs?|charges?|fines?|rate|kosten|frais|费用|成本"
_PENALTY = r"penalt(?:y|ies)|strafe|p[ée]nalit[ée]s?|penale|penalizaci[oó]n|multa|罚款|罚金"
_LATE_FEE = (
    "liquidateddamages|p(?:ö|oe)nale|(?:vertrags|konventional|verzugs)strafe"
    "|(?:verzugs|verspätungs)(?:kosten|gebühr)|违约金|滞纳金"
)
_FILLERS = ("if", "when", "for", "of", "in", "bei", "de", "por", "delivery", "flat", "fixed")
_PER = r"(?:/|每|\b(?:per|pro|je|par|por) ) ?"
_DEGREES = r"(?i)(?<!\bn)(?<!\d)(?<!\d )° ?([CF])\b|[(\[]([CF])[)\]]"
# Beside its kind's units, the words that may end a key's name, as in "due_utc".
_ENDINGS = {
    "size": ("l", "m2", "m3", "pcs", "units", "slots"),
    "release": ("utc",),
    "due": ("utc",),
}
# Without brackets, these are as often "time of day", or no unit at all.
_NO_UNITS = ("m", "s", "to", "sa", "mt", "hora", "heure", "ora", "時間", "시간")
# These are units of time in one language, and everyday words in another.
_HOMONYMS = ("jam", "tim", "timer", "ore", "hod", "perc", "sn", "mn", "hs", "dk", "год")
LOOSE = 2  # the rank from which a name may well mean something else


class Heading(NamedTuple):
    """A lower `rank` is a surer name for the key. `unit` is what stands beside the name."""

    key: str = ""
    rank: int = 0
    unit: str = ""


@lru_cache(maxsize=1024)
def read_heading(header: str) -> Heading:
    """The meaning of "Duration (min)", "weight_kg" or "交期". Its key is "" if there is none."""
    named = _fee_heading(header) or _by_name(header)
    is_in_degrees = named.key == "machines" and scale_named(named.unit)  # "Oven (°C)"
    return named if named.key and not is_in_degrees else _by_topic(header, named.unit) or named


def _by_name(header: str) -> Heading:
    name, *brackets = re.split(r"[(\[【]", tidy(header))
    words = column_key(name).split("_")
    unit = _bracketed_unit(brackets) if brackets else "%" * ("%" in name)
    if known := _KEYS.get("".join(words)):
        is_weight = known[0] == "id" and unit_named(unit) in KILOGRAMS  # such as "Charge (kg)"
        return Heading(unit=unit) if is_weight else Heading(*known, unit)
    if len(words) == 1 and re.fullmatch(_COUNTED, words[0]):
        return Heading("duration", LOOSE - 1, unit if hours_in(unit) else words[0])  # "Min (h)"
    unit = unit or _unit_among(words)
    for key, declared in KEYS.items():
        if declared.pattern and re.fullmatch(declared.pattern, "_".join(words)):
            return Heading(key, LOOSE, unit)
    *words, last = words
    key, rank = _KEYS.get("".join(words).removesuffix("in" * (words[-1:] == ["in"])), ("", 0))
    own_units = {*KEYS[key].kind.units, *_ENDINGS.get(key, ())} if key in KEYS else ()
    if last in own_units or (unit_named(last) in own_units and last not in ("to", "mt")):
        return Heading(key, rank, last)
    is_counted = re.fullmatch(_COUNTED, last) and len(last) > 2
    # "12 hours" is a cell, and "Temp min" is no time.
    if is_counted and words and not key and not re.match(r"\W*\d+\b", name):
        return _by_topic(header, unit) or Heading("duration", LOOSE + 1, last)
    return Heading(unit=unit)


def _by_topic(header: str, unit: str) -> Heading | None:
    """Of "Temp min (°C)" or "Soak °F". A time at temperature or a ramp in °C/h is none."""
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", header))
    text = re.sub(_DEGREES, r" deg\1\2 ", plain)
    keys = [key for key, each in KEYS.items() if each.topics and is_about(text, *each.topics)]
    is_other = is_about(text, "time") or is_about(text, "aside") or split_rate(text)[1]
    if not keys or is_other or unit_named(unit) not in ("", "min"):
        return None
    scale = next(filter(None, map(scale_named, re.findall(r"[^\W_]+", text)[::-1])), "")
    return Heading(max(keys, key=lambda key: len(KEYS[key].topics)), LOOSE, scale)


def split_rate(header: str) -> tuple[str, str]:
    """A header without its "per day" or "hourly", and the symbol of that unit of time, if any.

    Of several the last counts, as in "late_per_hour (EUR/day)".
    """
    text = " / ".join(column_key(part).replace("_", " ") for part in header[:200].split("/"))
    rate = ""
    for found in re.finditer(rf"{_PER}(小时|天|[^\W\d]+)|\b(hour|dai|week)ly\b", text):
        if hours_in(word := found[1] or found[2].replace("dai", "day")):
            text, rate = text.replace(found[0], " ", 1), unit_named(word)
    return text, rate


def _fee_heading(header: str) -> Heading | None:
    """Of "Late fee (EUR)" or "Penalty per day". "Penalty" alone is too vague to soften a date."""
    if "%" in header:
        return None
    text, rate = split_rate(header)
    name = "".join(word for word in text.split() if word not in _FILLERS and not is_currency(word))
    fee = f"(?:{_FEE}|{_PENALTY})"
    is_fee = re.fullmatch(f"(?:{_LATE}){fee}|{fee}(?:{_LATE})|{_LATE_FEE}", name)
    if rate and (is_fee or re.fullmatch(f"{_LATE}|{_PENALTY}", name)):
        return Heading("late_per_hour", int(name not in ("latefee", "late")), rate)
    # A "tardiness cost" may well be a rate.
    return Heading("late_fee", 0 if name == "latefee" else LOOSE) if is_fee else None


def _bracketed_unit(brackets: list[str]) -> str:
    """The bracket that holds a unit, as in "(net) (en minutes)"; else the first."""
    texts = [text.strip(" .)]】*:").casefold() for text in brackets]
    bare = (re.sub(r"^(?:in|en|em|w|v|i|\u0432) ", "", text) for text in texts)
    return next(filter(unit_named, bare), texts[0])


def _unit_among(words: list[str]) -> str:
    """A unit without brackets, as in "czas_min" or "Minutos de horno"."""
    first, last = words[0], words[-1]
    if ending := re.search(r"(?:分钟|分鐘|分|小时|公斤|吨|(?<=[^\0-\x7f])(?:kg|min|h))$", last):
        return ending[0]
    is_rate = not {"per", "pro", "par", "por"}.isdisjoint(words)
    is_timed = is_about(" ".join(words), "time")
    for word in (last, first if len(first) > 4 else ""):
        is_plain = word not in _NO_UNITS and (word not in _HOMONYMS or is_timed)
        if unit_named(word) not in ("", "d", "w") and is_plain and not is_rate:
            return word
    return ""
