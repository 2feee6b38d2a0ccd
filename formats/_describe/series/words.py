"""What headers and labels say, in the languages of the markets."""

import re
from functools import lru_cache

from touaco.formats._series.export import PRICE
from touaco.formats._tables.column import column_key
from touaco.formats._values.money import unit_in
from touaco.formats._values.power import power_units_in

START = r"start|begin|\b(from|von|van|fra|alkaa|début|debut|inicio)\b|开始"
_END = (
    r"\b((hour|interval|period|time)?end(s|e|ed|ing)?|to|bis|until|till?|he|fin|slut|tot)\b"
    r"|\b(fim|einde?|koniec|loppu|hasta)\b|end ?time|结束|截止"
    r"|\b((zeit|mess)?(intervall|perioden)|zeitraum|stunden)ende\b|\bendzeit"
)
HOURS = r"hour|stunde|\b(hr|he|h|ora|hora|heure|uur)\b|saat|godzina|hodina|时间|小时|시간"
WITHIN_HOUR = r"interval|quarter|minute|period|viertel"
TIME = rf"{HOURS}|{WITHIN_HOUR}|time|zeit|\b(sp|mtu|block|slot)\b|时|時|コマ|시"
NO_TIME = r"pri[cs]|preis|[km]wh?\b|watt|价"  # as in "Hourly price"
PUBLISHED = (
    r"publi|creat|updat|modif|(?<!ex)chang|issue|retriev|download|generat|export|print|emisi"
    r"|erstell|fetch|scrap|ingest|insert|auction da|revision|\b(as of|as at|stand|run|pub)\b|发布"
)
DELIVERY = r"deliver|liefer|livraison|operat|consegna|dostaw|dodáv|flow d"
UNIT = r"\b(units?|unit[eé]|uom|einheit|eenheid|unidad)\b"
VALUE = r"^(\w+ )?(value|valeur|valore?|wert|waarde|verdi|värde|arvo)$"
# A system price stands beside those of the zones, and a "tariff" may be the number of one.
LOOSE = r"system|\bpun\b|tarif|\b(rate|costs?)\b"
ENDING = r"\b(hour|interval|period)s? ending|\bend of (the|each) (hour|interval|period|step)"
_PRICE = (
    r"pri[cjx]|pris|preis|pre[cçz]|cen[ay]|hinta|fiyat|tarif|lb?mp|rrp|hoep|价|価|プライス|가격|цен"
    r"|\b(pun|mcp|smp|spp|usep|ptf|pld|pml|(?<!exchange )rate|costs?|spot|intraday|day ahead)\b"
)
_AMOUNT = r"volum|trades|demand|quantit|menge|wolumen|量"
_LOAD = (
    r"load|power|energ|usage|consum|demand|import|export|generat|produ[ck]|yield|solar|\bpv\b"
    r"|leistung|verbrauch|bezug|erzeug|ertrag|lastgang|puissance|poten[cz]|功率|电量|负荷"
    r"|^(meter )?(reading|volume|quantity|menge|mængde|määrä)$"
)
_NEITHER = (
    r"temp|percent|exchange rate|stamp|epoch|unix|unnamed|offset|序号|\b(\w{0,5}id|no|nr|nbr|number"
    r"|year|month|day|week|weekday|version|sequence|pos|group|flag|status|quality|code|key)\b"
)
_CODE = r" (id|no|nr|code|version|area|zone|type|level|rank|flag|status)$"  # as in "price area"
_NO_PRICE = r"load|avg|\b(hour|period|interval|[kmg]wh?)\b"
_NO_LOAD = (
    r"r[eé]activ|blind|apparent|schein|factor|voltage|spannung|frequen|irradia"
    r"|\b([km]?var?h?|v|hz|cos|pf)\b"
)


@lru_cache(maxsize=4096)
def says(words: str, text: str) -> bool:
    """Whether a text has one of these words, however they are joined or capitalised."""
    return bool(re.search(words, column_key(text).replace("_", " ")))


def says_end(text: str) -> bool:
    return says(_END, text) and not says(START, text)


def _says_price(text: str) -> bool:
    return bool(unit_in(text)) or (says(_PRICE, text) and not says(_AMOUNT, text))


def says_amount(text: str) -> bool:
    """Whether it names a volume, as "Day-ahead volume" does, but "Volume-weighted price" not."""
    plain = re.sub(r"(?i)spot|day.?ahead|intraday", "", text)
    return says(_AMOUNT, plain) and not (says(_PRICE, plain) or unit_in(text))


def names(noun: str, text: str) -> bool:
    """Whether a header names a price, or else a meter's reading."""
    if noun == PRICE:
        return _says_price(text) and not says(_CODE, text)
    return not denies(noun, text) and (bool(power_units_in(text)) or says(_LOAD, text))


def denies(noun: str, text: str) -> bool:
    """Whether a header names something else."""
    if noun == PRICE:
        return not names(noun, text) and says(f"{_CODE}|{_NEITHER}|{_NO_PRICE}|{_AMOUNT}", text)
    is_other = says(f"{_NEITHER}|{_NO_LOAD}", text) or _says_price(text)
    return is_other and not power_units_in(text)
