"""What a header says: the key that it names, its unit, and the topics that it touches."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from touaco.formats._jobs.keys import KEYS
from touaco.formats._tables.column import column_key
from touaco.formats._values.money import PER_TIME, fee_unit, is_currency
from touaco.formats._values.numbers import tidy
from touaco.formats._values.temperatures import scale_named
from touaco.formats._values.units import KILOGRAMS, time_unit, unit_named

LOOSE = 2  # the rank from which a name may well mean something else
BY_UNIT = 4  # the rank of a column that only its unit gives to a key
_KEYS = {
    name.casefold(): (key, rank)
    for key, declared in KEYS.items()
    if declared.names
    for rank, group in enumerate([key.replace("_", ""), *declared.names.split("|")])
    for name in group.split()
}
# Parts of words. One that ends or begins with a space is bound to that edge of a word.
_TOPICS = {
    "weight": """weight|gewicht| mass[ae]? | poids | peso |waga|ciężar|ağirl|agirl|hmotnost
        |vægt| vekt|paino|súly|tömeg| вес |масса|вага|重量|質量|质量|毛重|净重|무게|중량
        |vikt| wt | wgt """,
    "temperature": """temp[0-9]* |temp[eé]r[ae]t|sicakl|teplot|lämpö|hőmérs|темп|温度|溫度|炉温
        |온도|set ?point| t ?(?:max|set|soll) | deg[cf]? | degrees |celsius|fahrenheit""",
    "quantity": """quantit|quantid|cantidad| qt[yeé] |ilość|ilosc|sztuk| szt | adet|miktar|aantal
        |antal|počet|piece|pièce|piezas|pezzi| pcs |stück| stk |anzahl|menge|количеств|кол во|数量
        |個数|수량""",
    "each": " pc | each | ea |unit[aá]|einzel|単重|单重|单件|개당| шт ",
    "status": """stat[uo]| state |estado| état | etat | stan |stav |durum|zustand|статус|状态|状態
        |ステータス|상태| done |completed|finished|closed|cancel|erledigt| fertig |完了|完成""",
    "time": """ time | at |duration|dauer|zeit |durée|temps|duraci|duraç|tiempo|tempo |durata
        |czas|süre|waktu|idő|tijd|duur| tid |doba| čas|время|длительн|时间|时长|時間|시간""",
    "wait": "wait|queue|warte|liege|attente|espera|attesa|等待",
    "phase": "heat|ramp|soak|hold|dwell|cool|quench|heiz|halte|kühl|升温|保温|冷却|降温",
    "limit": " max|máx|maks|höchst|limit|capacit|kapazit| tar[ae] |макс|最大|最长|최대",
    "least": " min|mín|lower| low | from | von |最低|最小|мин",
    "most": " max|máx|maks|upper| high | to | bis |最高|最大|макс",
    "unit": """ units? | uom | u m | um | me |einheit|unité|unidad|unità|jedn| jm |birim|eenheid
        |enhet| ед |единиц|单位|単位|단위""",
    "aside": """customer|client|kunde|klient|müşteri|клиент|заказчик|客户|顧客|고객|supplier
        |lieferant| notes? |comment|coment|kommentar|remar[kq]|bemerk|notiz|observ|uwagi|açiklama
        |примеч|备注|備考|비고|descri|beschreib| opis |price|preis| prix |precio|preço|prezzo|cena
        |fiyat|cost|kost|coût|цена|价格|価格|단가|prio|öncelik|优先|優先|우선|operator|planner|owner
        |bearbeiter|responsib|created|erstellt|modified|updated|actual| real | ist |phone|mail
        |lead time|durchlauf|toleran|ambient|pressure|humid""",
}
_STEMS = {topic: re.sub(r"\n *", "", stems).casefold() for topic, stems in _TOPICS.items()}
# Words that name a duration by themselves, as "Hours" does.
_COUNTED = r"min(?:s|ute[sn]?)?|hrs?|hours?|std|stunden?|heures|horas|分钟|小时"
# A fee's header is made of these words alone, a currency and a rate.
_LATE = "late|lateness|tardy|tardiness|delay|overdue|retard|retraso|ritardo|verzug|延期|逾期|延误"
_PENALTY = r"penalt(?:y|ies)|strafe|p[ée]nalit[ée]s?|penale|penalizaci[oó]n|multa|罚款|罚金"
_FEE = f"fees?|costs?|charges?|fines?|rate|kosten|frais|费用|成本|{_PENALTY}"
_LATE_FEE = (
    f"(?:{_LATE})(?:{_FEE})|(?:{_FEE})(?:{_LATE})|liquidateddamages|p(?:ö|oe)nale|违约金|滞纳金"
    "|(?:vertrags|konventional|verzugs)strafe|(?:verzugs|verspätungs)(?:kosten|gebühr)"
)
_FILLERS = ("if", "when", "for", "of", "in", "bei", "de", "por", "delivery", "flat", "fixed")
_DEGREES = r"(?i)(?<!\bn)(?<!\d)(?<!\d )° ?([CF])\b|[(\[]([CF])[)\]]"
# Beside a key's own units, the words that may end its name, as in "due_utc".
_ENDINGS = ("l", "m2", "m3", "pcs", "units", "slots", "utc")
# Without brackets, these are as often "time of day", or no unit at all.
_NO_UNITS = ("m", "s", "to", "sa", "mt", "hora", "heure", "ora", "時間", "시간")
# These are units of time in one language, and everyday words in another.
_HOMONYMS = ("jam", "tim", "timer", "ore", "hod", "perc", "sn", "mn", "hs", "dk", "год")


class Heading(NamedTuple):
    """A lower `rank` is a surer name for the key. `unit` is what stands beside the name."""

    key: str = ""
    rank: int = 0
    unit: str = ""


def is_about(header: str, *topics: str) -> bool:
    """Whether it touches one of the topics."""
    words = column_key(header[:200].replace("İ", "i").replace("\u0131", "i")).replace("_", " ")
    return any(re.search(_STEMS[topic], f" {words} ") for topic in topics)


@lru_cache(maxsize=2**14)
def read_heading(header: str) -> Heading:
    """The meaning of "Duration (min)", "weight_kg" or "交期". Its key is "" if there is none."""
    name, money = split_money(header)
    # "Penalty" alone is too vague to soften a due date.
    if re.fullmatch(f"{_LATE_FEE}|{_LATE}|{_PENALTY}" if "/" in money else _LATE_FEE, name):
        key = "late_per_hour" if "/" in money else "late_fee"
        return Heading(key, 0 if name in ("latefee", "late") else LOOSE, money)
    found = _by_name(header)
    is_vague = not found.key or found.rank > LOOSE or scale_named(found.unit)  # "Oven (°C)"
    is_timed = "/" in money or unit_named(found.unit) not in ("", "min")  # "Ramp (°C/h)"
    return (is_vague and not is_timed and _of_temperature(header)) or found


def split_money(header: str) -> tuple[str, str]:
    """The name and the unit of a fee, such as "penalty" and "EUR/d" for "Penalty (€ per day)"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", tidy(header)[:200]).casefold()
    text, rate = " ".join(re.findall(r"[^\W_]+\$?|[/%$€£¥₹₺₽₩]", spaced)), ""
    # Of several rates the last counts, as in "late_per_hour (EUR/day)".
    for found in re.finditer(rf"{PER_TIME}(小时|天|[^\W\d]+)|\b(hour|dai|week)ly\b", text):
        if unit := time_unit(found[1] or found[2].replace("dai", "day")):
            text, rate = text.replace(found[0], " ", 1), f"/{unit}"
    currency = next(filter(is_currency, text.split()), "")
    words = (word for word in text.split() if word not in _FILLERS and not is_currency(word))
    return "".join(words), fee_unit(currency + rate)


def _by_name(header: str) -> Heading:
    name, *brackets = re.split(r"[(\[【]", tidy(header))
    words = column_key(name).split("_")
    unit = _bracketed_unit(brackets) if brackets else "%" * ("%" in name)
    if known := _KEYS.get("".join(words)):
        is_weight = known[0] == "id" and unit_named(unit) in KILOGRAMS  # such as "Charge (kg)"
        return Heading(unit=unit) if is_weight else Heading(*known, unit)
    if len(words) == 1 and re.fullmatch(_COUNTED, words[0]):
        return Heading("duration", LOOSE - 1, unit if time_unit(unit) else words[0])  # "Min (h)"
    unit = unit or _unit_among(words)
    for key, declared in KEYS.items():
        if declared.pattern and re.fullmatch(declared.pattern, "_".join(words)):
            return Heading(key, LOOSE, unit)
    *words, last = words
    key, rank = _KEYS.get("".join(words).removesuffix("in" * (words[-1:] == ["in"])), ("", 0))
    if key and (KEYS[key].kind.unit(last) or last in _ENDINGS) and last not in ("to", "mt"):
        return Heading(key, rank, last)
    # "Anneal minutes" is a duration, but "12 hours" is a cell.
    is_counted = re.fullmatch(_COUNTED, last) and len(last) > 2 and not re.match(r"\W*\d+\b", name)
    return Heading("duration", LOOSE + 1, last) if is_counted and not key else Heading(unit=unit)


def _of_temperature(header: str) -> Heading | None:
    """Of "Temp min (°C)" or "Soak °F", but not of a time at temperature."""
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", header))
    text = re.sub(_DEGREES, r" deg\1\2 ", plain)
    if not is_about(text, "temperature") or is_about(text, "time", "aside"):
        return None
    end = "min_" if is_about(text, "least") else "max_" * is_about(text, "most")
    scale = next(filter(None, map(scale_named, re.findall(r"[^\W_]+", text)[::-1])), "")
    return Heading(f"{end}temperature", LOOSE, scale)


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
