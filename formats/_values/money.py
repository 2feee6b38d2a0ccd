"""Money as people write it: prices and their units, late fees, and the costs of set-ups."""

import re
from fractions import Fraction
from typing import NamedTuple

from touaco._model.errors import InputError
from touaco._model.limits import MAX_NUMBER
from touaco.formats._files.quoting import quote
from touaco.formats._values.numbers import Stored, is_number, parse_number, tidy
from touaco.formats._values.units import HOURS, time_unit

# Each currency, and its other spellings.
_CURRENCIES = {
    "EUR": "€|euros?", "GBP": "£|pence|gbx|p", "CHF": "rp|rappen", "PLN": "zł", "RON": "lei",
    "CNY": "元|人民币|rmb|yuan", "BRL": r"r\$", "TRY": "₺|tl", "CZK": "kč", "RUB": "₽",
    "INR": "₹|rs", "JPY": "円|yen", "HUF": "ft", "KRW": "₩|원",
    **dict.fromkeys(("USD", "AUD", "NZD", "CAD", "SGD", "BGN", "DKK", "NOK", "SEK", "MXN"), ""),
    **dict.fromkeys(("ZAR", "UAH", "PHP"), ""),
}  # fmt: skip
_SHARED_SIGNS = r"\$|dollars?|kr|[öøo]re|[¥￥]"
_NAMES = "|".join(filter(None, [*_CURRENCIES.values(), _SHARED_SIGNS, *_CURRENCIES])).lower()
_CENTS = (
    r"(?:euro?|us|aud?|€)? ?(?:c[eé]nt(?:s?|i|imes?|imos?|avos?|esimi)|cts?|¢)|c(?:eur|usd)"
    r"|(?:eur|usd?|zar)c|pence|gbx|[öøo]re|rp|rappen|snt|sen|pais[ae]|grosz[ey]?|kuruş|satang"
)
_MONEY = rf"(?<![a-z])(?:({_CENTS}|c[€$]?|p|gr|分)|(厘)|{_NAMES})(?![a-z])"
_ENERGY = (
    r"(?:(mw[ .·]?h[er]?|megawatt[ -]?hour|兆瓦时|千千瓦时)|kw[ .·]?h|kilowatt[ -]?hour|千瓦时|度)"
    r"(?![a-z])"
)
_PER = r"(?:/|每|\b(?:per|pro|je) )[ (]*"
# As in "0.1 ct/kWh" and "[1000 KRW/MWh]", but not in "Zone 10 EUR/MWh".
_MULTIPLE = r"(?<![\d.,])(0[.,]0*1|(?:(?<=[(\[])|(?<=\bin ))10+) ?$"
_UNIT_OR_SIGN = r" ?[^\d\s.,]{1,5} ?/ ?[kM]Wh$| ?[€$£¥] ?"
_IN_THE_RED = r"\(([\d.,' ]+)\)|([\d.,' ]+)-"
PER_TIME = r"(?:/|每|\b(?:per|pro|je|par|por|an?) ) ?"
_SUM = r"(-?)([^-+\d., ]{1,8}\.?)? ?([-+]?[\d.,' ]*\d)(?:[.,]--?)? ?([^-+\d., ]{1,8}\.?)?"
Fee = tuple[float, str]  # an amount, and its currency if it names one


class Unit(NamedTuple):
    """Dividing by `divisor` gives whole money per kWh, as 1,000 does for EUR/MWh.

    For a meter it gives kW; or, if it `is_energy`, the kWh in each step.
    """

    divisor: float
    money: str = ""  # as it is spelled, in lower case
    is_energy: bool = False

    @property
    def currency(self) -> str:
        """Its code, or nothing if the spelling leaves it open."""
        spelled = (
            code
            for code, names in _CURRENCIES.items()
            if re.fullmatch(f"{code.lower()}|{names}", self.money)
        )
        return next(spelled, "") if self.money else ""


def is_price(cell: str) -> bool:
    return is_number(bare(cell))


def bare(cell: str) -> str:
    """The number alone. Accountants write -5 as (5) or 5-."""
    if isinstance(cell, Stored):
        return cell
    number = re.sub(_UNIT_OR_SIGN, "", cell)
    negative = re.fullmatch(_IN_THE_RED, number)
    return f"-{negative[1] or negative[2]}" if negative else number


def parse_price(text: str) -> float:
    """Per kWh, from 0.25 or from 25 ct/kWh."""
    unit = parse_unit(text.lstrip("0123456789.,+- ")) if text.endswith("Wh") else Unit(1)
    return parse_money(text) / unit.divisor


def parse_money(cell: str, mark: str | None = None) -> float:
    if abs(price := parse_number(bare(cell), mark)) > MAX_NUMBER:
        raise InputError(f"{quote(cell)} is beyond the limit of {MAX_NUMBER:,}")
    return price


def unit_in(text: str) -> Unit | None:
    """The unit that a header or a note names, if any."""
    plain = tidy(text)[:300].replace("GBp", "p")
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=Per|[Mk]Wh)|_", " ", plain).lower()
    if found := re.search(rf"({_MONEY})[ .-]*(?:{_PER})?{_ENERGY}", words):
        money, cents, mills, mega = found.groups()
        divisor = (100 if cents else 1000 if mills else 1) * (1000 if mega else 1)
        multiple = re.search(_MULTIPLE, words[: found.start()])
        scale = Fraction(multiple[1].replace(",", ".")) if multiple else 1
        return Unit(float(divisor / scale), money)
    if found := re.search(_PER + _ENERGY, words):
        cents = re.search(rf"(?<![a-z])(?:{_CENTS})(?![a-z])|[(\[][cp分][)\]]", words)
        return Unit((100 if cents else 1) * (1000 if found[1] else 1))
    return None


def is_currency(word: str) -> bool:
    """Whether a word names whole money, as € and USD do, but ct does not."""
    plain = word.lower().rstrip(".")
    found = re.fullmatch(rf"{_MONEY}|[a-z]{{1,2}}\$", plain)
    return bool(found and not any(found.groups()))


def joined_unit(cells: list[str]) -> str:
    """The unit of a table that has its currency in one cell, and "MWh" in another."""
    money = [cell for cell in cells if len(cell) > 1 and re.fullmatch(_MONEY, cell.lower())]
    energy = [cell for cell in cells if re.fullmatch(_ENERGY, cell.lower())]
    return f"{money[0]}/{energy[0]}" if money and energy else ""


def parse_unit(text: str) -> Unit:
    """A unit as a setting gives it. Any three capitals pass for a currency."""
    is_known = re.match(rf"{_MONEY}|[a-z]{{0,3}}\$|/|per |[mk]wh$", tidy(text).lower())
    if (is_known or re.match(r"[A-Z]{3}/", text)) and (
        unit := unit_in(text) or unit_in(f"/{text}")
    ):
        return unit
    raise InputError(f"{quote(text)} is not a unit such as EUR/MWh, CNY/kWh, ct/kWh or p/kWh")


def split_fee(text: str) -> tuple[str, str, str]:
    """The number, the currency and the unit of time of "15 EUR/h". Any other text stays whole."""
    if is_number(text) or len(text) > 100:
        return text, "", ""
    money, rate = tidy(text), ""
    if (found := re.fullmatch(rf"(?i)(.*?) ?{PER_TIME}([^\W\d]+\.?)", money)) and time_unit(
        found[2]
    ):
        money, rate = found[1], time_unit(found[2])
    found = re.fullmatch(_SUM, money)
    words = [word for word in (found[2], found[4]) if word] if found else []
    if not found or len(words) > 1 or not all(map(is_currency, words)):
        return text, "", ""
    sign = "".join(words).lower().rstrip(".")
    return found[1] + found[3], Unit(1, sign).currency or sign, rate


def fee_unit(word: str) -> str:
    """Such as "EUR/d" for "€ per day", or "/d" for "day"; "" for any other word."""
    _, currency, rate = split_fee(f"1 /{word}" if time_unit(word) else f"1 {word}")
    return f"{currency}/{rate}".rstrip("/")


def read_fee(text: str, mark: str | None = None, unit: str = "", is_rate: bool = False) -> Fee:
    """A sum such as "€200", or a rate per hour from "360 per day". `unit` adds what it lacks."""
    number, currency, rate = split_fee(text)
    # Money seldom has three decimals, so "€1.500" is ambiguous although 1.500 is not.
    money = parse_number(number, mark or ("?" if currency else None))
    usual_currency, _, usual_rate = unit.partition("/")
    if (rate or usual_rate) and not is_rate:
        raise InputError(f"{quote(text)} is a rate, but this is paid once")
    if money < 0:
        raise InputError(f"{quote(number)} must not be negative")
    if money > MAX_NUMBER:
        raise InputError(f"{quote(number)} is beyond the limit of {MAX_NUMBER:,}")
    return money / HOURS[rate or usual_rate or "h"], currency or usual_currency


def parse_fee(text: str) -> float:
    return read_fee(text)[0]
