"""Prices as people write them: their units, and how large they usually are."""

import re
from dataclasses import dataclass
from fractions import Fraction

from touaco._model.errors import InputError
from touaco._model.limits import MAX_NUMBER
from touaco.formats._files.quoting import quote
from touaco.formats._values.numbers import Stored, is_number, parse_number, tidy

# For each currency: its other spellings, and roughly what a kWh costs at wholesale.
_CURRENCIES = {
    "EUR": ("€|euros?", 0.07), "GBP": ("£|pence|gbx|p", 0.07), "CHF": ("rp|rappen", 0.07),
    "USD": ("", 0.07), "AUD": ("", 0.07), "NZD": ("", 0.1), "CAD": ("", 0.07), "SGD": ("", 0.15),
    "BGN": ("", 0.15), "DKK": ("", 0.5), "NOK": ("", 0.5), "SEK": ("", 0.5), "PLN": ("zł", 0.4),
    "RON": ("lei", 0.4), "CNY": ("元|人民币|rmb|yuan", 0.4), "BRL": (r"r\$", 0.2), "MXN": ("", 1),
    "TRY": ("₺|tl", 2), "ZAR": ("", 1.5), "CZK": ("kč", 2), "RUB": ("₽", 2), "UAH": ("", 4),
    "INR": ("₹|rs", 4), "PHP": ("", 5), "JPY": ("円|yen", 12), "HUF": ("ft", 30),
    "KRW": ("₩|원", 120),
}  # fmt: skip
_SHARED_SIGNS = {r"\$|dollars?": 0.07, "kr|[öøo]re": 0.5, "[¥￥]": 2}
_USUAL = 0.07
# Wide enough for a dear or a cheap month, and narrow enough to catch a factor of 100.
_TOO_LOW, _TOO_HIGH = 1 / 40, 25
_NAMES = "|".join(
    filter(None, [*(names for names, _ in _CURRENCIES.values()), *_SHARED_SIGNS, *_CURRENCIES])
).lower()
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
_MULTIPLE = re.compile(r"(?<![\d.,])(0[.,]0*1|(?:(?<=[(\[])|(?<=\bin ))10+) ?$")
_UNIT_OR_SIGN = re.compile(r" ?[^\d\s.,]{1,5} ?/ ?[kM]Wh$| ?[€$£¥] ?")
_IN_THE_RED = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")


@dataclass(frozen=True)
class Unit:
    """Dividing by `divisor` gives whole money per kWh: 1,000 for EUR/MWh."""

    divisor: float
    money: str = ""  # as it is spelled, in lower case

    @property
    def currency(self) -> str:
        """Its code, or nothing if the spelling leaves it open."""
        spelled = (
            code
            for code, (names, _) in _CURRENCIES.items()
            if re.fullmatch(f"{code.lower()}|{names}", self.money)
        )
        return next(spelled, "") if self.money else ""

    def oddness(self, per_kwh: float) -> float:
        """How many times too large or too small a price is; up to 1 is within the usual."""
        shared = (usual for signs, usual in _SHARED_SIGNS.items() if re.match(signs, self.money))
        usual = _CURRENCIES[self.currency][1] if self.currency else next(shared, None)
        lowest, highest = (usual or _USUAL) * _TOO_LOW, (usual or _CURRENCIES["KRW"][1]) * _TOO_HIGH
        return max(abs(per_kwh) / highest, lowest / abs(per_kwh)) if per_kwh else 0


def is_price(cell: str) -> bool:
    return is_number(bare(cell))


def bare(cell: str) -> str:
    """The number alone. Accountants write -5 as (5) or 5-."""
    if isinstance(cell, Stored):
        return cell
    number = _UNIT_OR_SIGN.sub("", cell)
    negative = _IN_THE_RED.fullmatch(number)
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
    words = _words(text)
    if found := re.search(rf"({_MONEY})[ .-]*(?:{_PER})?{_ENERGY}", words):
        money, cents, mills, mega = found.groups()
        divisor = (100 if cents else 1000 if mills else 1) * (1000 if mega else 1)
        multiple = _MULTIPLE.search(words, 0, found.start())
        scale = Fraction(multiple[1].replace(",", ".")) if multiple else 1
        return Unit(float(divisor / scale), money)
    if found := re.search(_PER + _ENERGY, words):
        cents = re.search(rf"(?<![a-z])(?:{_CENTS})(?![a-z])|[(\[][cp分][)\]]", words)
        return Unit((100 if cents else 1) * (1000 if found[1] else 1))
    return None


def money_in(text: str) -> str:
    """A currency that stands alone, as in "Price (EUR)"."""
    found = (each[0] for each in re.finditer(_MONEY, _words(text)))
    return next((each for each in found if len(each) > 2 or not each.isalpha()), "")


def is_currency(word: str) -> bool:
    """Whether a word names whole money, as € and USD do, but ct does not."""
    plain = word.lower().rstrip(".")
    found = re.fullmatch(rf"{_MONEY}|[a-z]{{1,2}}\$", plain)
    return bool(found and not any(found.groups()))


def is_energy(text: str) -> bool:
    """Whether a label names an amount of energy or power, and no price."""
    return bool(re.search(rf"(?<![a-z])(?:{_ENERGY}|[mg]wh?\b)", _words(text))) and not (
        unit_in(text) or money_in(text)
    )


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


def _words(text: str) -> str:
    words = tidy(text)[:300].replace("GBp", "p")
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=Per|[Mk]Wh)|_", " ", words).lower()
