"""The stated limits, and the checks of type and range that the model's classes share."""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

from touaco._model.errors import InputError

MAX_JOBS = 100_000  # and as many steps
MAX_CAPACITIES = 4
MAX_COUNT = 1_000_000  # of people, or of a resource
MAX_SLOTS = 2_000_000
NO_LIMIT = 2**30  # in the arrays of a problem, such as of slots
MAX_FILE_BYTES = 64 * 2**20
# These keep seconds inside 64 bits, and costs far from a float's overflow.
MAX_HOURS = 10**9
MAX_NUMBER = 10**15
MAX_UNITS = 2**61  # of size in a batch, so that two loads add up inside 64 bits

Size = int | float | Decimal
Value = TypeVar("Value")
Named = Mapping[str, Value] | Sequence[tuple[str, Value]]  # kept as pairs


def exact_size(size: Size) -> Decimal:
    """A size as it was written: the float 0.1 is one tenth."""
    return Decimal(str(size))


def too_many_slots(cause: str, field: str) -> InputError:
    return InputError(f"{cause}; the limit is {MAX_SLOTS:,} slots, so use a longer slot", (field,))


def wrong_type(value: object, expected: str, *field: str | int) -> InputError:
    name = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in field)
    return InputError(f"{name[1:]} must be {expected}, not {reprlib.repr(value)}", field)


def require(holds: bool, field: str, allowed: str) -> None:
    if not holds:
        raise InputError(f"{field} must be {allowed}", (field,))


def require_type(value: object, kind: type, *field: str | int) -> Any:
    if not isinstance(value, kind):
        raise wrong_type(value, f"of the type {kind.__name__}", *field)
    return value


def as_number(value: object, *field: str | int) -> float:
    """Python's own int or float for any real number. NumPy's narrow types would overflow."""
    if type(value) is float or type(value) is int:
        return value
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        raise wrong_type(value, "a number", *field)
    if isinstance(value, Integral):
        return int(value)
    # NumPy prints its floats as they were typed: a float32 of 0.1 is one tenth.
    return float(str(value)) if hasattr(value, "dtype") else float(value)


def as_hours(value: object, *field: str | int) -> float:
    """A number of hours, which may be given as a `timedelta` of Python, NumPy or pandas."""
    if type(value) is float or type(value) is int:
        return value
    if isinstance(value, timedelta):
        return value / timedelta(hours=1)
    if not isinstance(value, np.timedelta64):
        return as_number(value, *field)
    if np.datetime_data(value.dtype)[0] in ("generic", "M", "Y"):
        raise wrong_type(value, "a time in weeks or a shorter unit", *field)
    return float(value / np.timedelta64(1, "h"))


def as_flag(value: object, field: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise wrong_type(value, "True or False", field)
    return bool(value)


def as_whole(value: object, field: str) -> int:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Integral):
        raise wrong_type(value, "a whole number", field)
    return int(value)


def as_finite(value: object, field: str, limit: int = MAX_NUMBER) -> float:
    if (number := as_number(value, field)) != number:
        raise InputError(f"{field} is not a number", (field,))
    if not -limit <= number <= limit:
        raise InputError(f"{field} is {value}, beyond the limit of {limit:,}", (field,))
    return number


def as_amount(value: object, field: str, limit: int = MAX_NUMBER) -> float:
    """Such as of power or money."""
    if (number := as_finite(value, field, limit)) < 0:
        raise InputError(f"{field} must not be negative", (field,))
    return number


def as_positive(value: object, field: str, limit: int = MAX_NUMBER) -> float:
    if (number := as_finite(value, field, limit)) <= 0:
        raise InputError(f"{field} must be more than zero, not {number:g}", (field,))
    return number


def as_moment(value: object, field: str) -> float:
    return as_finite(as_hours(value, field), field, MAX_HOURS)


def as_span(value: object, field: str) -> float:
    """Unlike a duration, it may be zero."""
    return as_amount(as_hours(value, field), field, MAX_HOURS)


def as_duration(value: object, field: str) -> float:
    if round((hours := as_positive(as_hours(value, field), field, MAX_HOURS)) * 3600) == 0:
        raise InputError(f"{field} must be at least a second, not {hours:g} hours", (field,))
    return hours


def as_end(value: object, field: str) -> float:
    """A horizon or a deadline."""
    if not as_hours(value, field) > 0:
        raise InputError(f"the {field} must lie after the start", (field,))
    return as_duration(value, field)


def as_text(value: object, field: str) -> str:
    return value if isinstance(value, str) else require_type(value, str, field)


def as_name(value: object, field: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{field} must be some text, not {value!r}", (field,))
    return value


def as_count(value: object, field: str) -> int:
    return int(as_amount(as_whole(value, field), field, MAX_COUNT))


def as_size(value: object, field: str) -> Size:
    size = as_amount(value, field)
    return value if isinstance(value, Decimal) else size


def as_sizes(value: object, field: str) -> Size | tuple[tuple[str, Size], ...]:
    """A size or a capacity: a number, or numbers by name, not all of which are zero."""
    if type(value) in (int, float) or not isinstance(value, Mapping | tuple | list):
        size = as_positive(value, field)
        return value if isinstance(value, Decimal) else size
    sizes = as_named(value, field, as_size)
    require(any(size for _, size in sizes), field, "more than zero")
    return sizes


def as_named(
    values: object, field: str, convert: Callable[[object, str], Value]
) -> tuple[tuple[str, Value], ...]:
    """The pairs of a mapping from names to values, in their order."""
    named: dict[str, Value] = {}
    items = values.items() if isinstance(values, Mapping) else values
    for at, pair in enumerate(as_tuple(items, object, field)):
        name, value = as_pair(pair, "(name, value)", field, at)
        if as_text(name, field) in named:
            raise InputError(f"duplicate name {name!r} in {field}", (field,))
        try:
            named[name] = convert(value, field)
        except InputError as error:
            path = field, name, *error.field[1:]
            raise InputError(f"for {name!r}, {error.cause}", path) from None
    return tuple(named.items())


def settle(owner: Any, convert: Callable[[object, str], object], *fields: str) -> None:
    """Check and convert those fields of a frozen dataclass, unless they have their default."""
    for field in fields:
        value = getattr(owner, field)
        if value is not owner.__dataclass_fields__[field].default:
            object.__setattr__(owner, field, convert(value, field))


def list_of(kind: type) -> Callable[[object, str], tuple[Any, ...]]:
    return lambda values, field: as_tuple(values, kind, field)


def as_tuple(values: object, kind: type, field: str) -> tuple[Any, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise wrong_type(values, "a list", field)
    if kind is object:
        return tuple(values)
    return tuple(require_type(item, kind, field, at) for at, item in enumerate(values))


def as_pair(pair: Any, shape: str, *field: str | int) -> tuple[Any, Any]:
    try:
        first, second = pair
    except (TypeError, ValueError):
        raise wrong_type(pair, f"a pair {shape}", *field) from None
    return first, second


def require_unique(names: Iterable[str], field: str, key: str) -> None:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(f"duplicate {key} {name!r} in {field}", (field, index, key))
        seen.add(name)


@contextmanager
def within(*field: str | int) -> Iterator[None]:
    """Errors in the block lie under this field."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, (*field, *error.field)) from None
