"""The keys of a tariff, in each of its four forms."""

from touaco._model.clock import DAY, Hours, seconds
from touaco._model.errors import InputError
from touaco._model.tariff import Amended, Calendar, Periods, Series
from touaco.formats._files.quoting import quote
from touaco.formats._values.moments import parse_date
from touaco.formats._values.numbers import is_number, parse_duration, parse_number
from touaco.formats._yaml import kinds
from touaco.formats._yaml.hours import HOURS
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import any_of, list_of, parsed
from touaco.formats._yaml.node import Node
from touaco.formats._yaml.write import with_unit

_LARGEST_FACTOR = 10_000


def _parse_factor(text: str) -> float:
    if not 0 < (factor := parse_number(text)) <= _LARGEST_FACTOR:
        cause = f"the factor must be above 0 and at most {_LARGEST_FACTOR:,}; a tax of 19 % is 1.19"
        raise InputError(cause)
    return factor


def _parse_interval(text: str) -> float:
    hours = parse_duration(text)
    if is_number(text) and hours > 1:
        raise InputError(f"{quote(text)} needs a unit, as in {text}min or {text}h")
    if not 1 / 60 <= hours <= 24 or DAY % seconds(hours):
        raise InputError(f"{quote(text)} does not divide a day, as 1h or 30min does")
    return hours


def _by_hours(name: str, amount: str) -> Kind:
    """Entries that each give an amount per kWh for some hours."""
    keys = Key(amount, kinds.PRICE, "Per kWh.", required=True), *HOURS.keys.values()
    record = Record(name, dict, *keys, Key("name", kinds.SETTING, "A label for the reader."))

    def read(node: Node, _: Frame) -> tuple[Hours, float]:
        return HOURS.build(node, fields := record.fields(node)), record.values(fields)[amount]

    return list_of(Kind(record.schema, read, lambda at: HOURS.write(at[0]) | {amount: at[1]}))


_PERIOD = Record(
    "period",
    lambda duration, price: (duration, price),
    Key("duration", kinds.DURATION, required=True),
    Key("price", kinds.PRICE, required=True),
)
_PERIODS = list_of(
    Kind(_PERIOD.schema, _PERIOD.read, lambda pair: dict(zip(_PERIOD.keys, pair, strict=True))),
    minItems=1,
)
_DATES = list_of(parsed(parse_date, type="string"))
_HOLIDAYS = Key("holidays", _DATES._replace(write=sorted), "Dates that count as Sundays.")
_INTERVAL = parsed(_parse_interval, exclusiveMinimum=0)._replace(write=with_unit)
_BY_PERIOD = Kind({"type": "object", "additionalProperties": kinds.KILOWATTS.schema})
_PEAKS = Kind(any_of(kinds.KILOWATTS, _BY_PERIOD))

SHARED = Record(
    "shared",
    Amended,
    Key("fees", _by_hours("fee", "add"), "On top of the price. All that match add up."),
    _HOLIDAYS,
    Key("fallback", kinds.SETTING, "After the last price: a price, or a time to repeat, as 7d."),
    Key("factor", parsed(_parse_factor), "Multiplies the prices after all fees, as a tax does."),
    Key("billed_by", _INTERVAL, "Each interval of this length has the mean of its prices."),
)
# How to read a file with dates, be it of prices or a meter's log.
DATED_FILE_KEYS = (
    Key("column", kinds.SETTING, "Its header, a unique part of that, or its number from 1."),
    Key("unit", kinds.STRING, "Such as EUR/MWh or ct/kWh for prices, and kW or kWh for a meter."),
    Key("timezone", kinds.STRING, "The zone of the stamps."),
    Key("stamps", Kind({"enum": ["start", "end"]}), "Which end of its step a stamp marks."),
    Key("where", Kind({"type": "object"}), "Keeps the rows with these values in these columns."),
    Key("dates", Kind({"enum": ["dmy", "mdy"]}), "The order of day and month in 01/02/2024."),
    Key("sheet", kinds.SETTING, "The workbook's sheet."),
    Key("step", Kind(kinds.DURATION.schema), "Of numbered periods whose length is open."),
    *kinds.DIALECT.keys.values(),
)
_FORMS = {
    Periods: [Key("periods", _PERIODS, "A cycle from time 0, which repeats.", required=True)],
    Series: [
        Key("prices", list_of(parsed(parse_number), minItems=1), "From time 0.", required=True),
        Key("step", kinds.DURATION, "Of each price. Default: 1h.", always_written=True),
        Key("repeat", kinds.FLAG, "Begin again where the prices end."),
    ],
    Calendar: [
        Key("price", kinds.PRICE, "Per kWh, wherever no rule holds.", required=True),
        Key("rules", _by_hours("rule", "price"), "The last rule that matches wins."),
        _HOLIDAYS,
    ],
    dict: [
        Key("file", kinds.FILES, "Price files, also as da_*.csv, or a URDB record.", required=True),
        *DATED_FILE_KEYS,
        Key("add", Kind(kinds.PRICE.schema), "A fee per kWh."),
        Key("demand", kinds.SETTING, "Counts a URDB record's demand charges: true, or a share."),
        Key("peak_so_far", _PEAKS, "The month's peak: one, or one for `flat` and each period."),
        Key("later_peak", _PEAKS, "The same for later months. Default: peak_so_far."),
    ],
}
# Each form goes by its first key.
FORMS = {keys[0].name: Record(keys[0].name, model, *keys) for model, keys in _FORMS.items()}
_WHOLE = [Record(name, dict, *(at.keys | SHARED.keys).values()) for name, at in FORMS.items()]
TARIFF_KEYS = dict.fromkeys([*FORMS, *(key for at in _WHOLE for key in at.keys), "format", "name"])
TARIFF = Kind(any_of(Kind({"type": "number"}), kinds.FILES, *_WHOLE))
