"""The words for units of time and of size, in the languages of the plants."""

import unicodedata
from decimal import Decimal
from functools import lru_cache

HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0}
# A "ton" is metric, except in countries that weigh in pounds.
KILOGRAMS = {
    "g": Decimal("0.001"),
    "kg": Decimal(1),
    "t": Decimal(1000),
    "ton": Decimal(1000),
    "oz": Decimal("0.028349523125"),
    "lb": Decimal("0.45359237"),
}
_WORDS = {
    "s": """sec secs second seconds sek sekunde sekunden seconde secondes seg segundos secondi
        sekund sekundy sn saniye сек секунд 秒 초""",
    "min": """m mins minute minutes minuten mn minuto minutos minuti minut minuta minuty minuter
        minutter minuuttia perc dk dak dakika menit phút мин минут минута минуты хв λεπτά 分 分钟
        分鐘 分間 분 دقيقة""",
    "h": """hr hrs hur hour hours std stunde stunden heure heures hora horas hs ora ore uur uren
        godz godzin godzina godziny hod hodin hodina hodiny tim timme timmar timer tuntia óra sa
        saat jam giờ ч час часа часов часы год ώρες 时 小时 小時 時間 시간 ساعة""",
    "d": """day days tag tage j jour jours día días dia dias giorno giorni dag dagen dagar dni dzień
        gün дн день дня дней 天 日間""",
    "w": "week weeks woche wochen semaine semaines semana semanas hafta 周 週間",
    "g": "gr gram grams gramm gramme grammes gramos г 克 グラム",  # noqa: RUF001
    "kg": """kgs kgm kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes kilogramos кг
        公斤 千克 キロ キログラム 킬로그램""",
    "t": """to mt tne tonne tonnes tonnen tonelada toneladas tonnellate tona tony т тонн 吨 噸 トン
        톤""",
    "ton": "tons",
    "oz": "ounce ounces",
    "lb": "lbs pound pounds",
    "%": "pct percent prozent",
}
_UNITS = {word.casefold(): unit for unit in _WORDS for word in (unit, *_WORDS[unit].split())}


@lru_cache(maxsize=1024)
def unit_named(word: str) -> str:
    """The symbol of a unit, such as "min" for "Minuten"; "" for any other word."""
    # Folding leaves a second dot on a Turkish capital I.
    plain = unicodedata.normalize("NFKC", word).casefold().replace("\u0307", "")
    return _UNITS.get(plain.strip(" .()[]"), "")


def time_unit(word: str) -> str:
    return unit if (unit := unit_named(word)) in HOURS else ""


def size_unit(word: str) -> str:
    return "" if time_unit(word) else unit_named(word)
