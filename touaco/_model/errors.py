"""What touaco raises and warns."""

import warnings

FieldPath = tuple[str | int, ...]


class TouacoError(Exception):
    """The base of every error that touaco raises on purpose."""


class InputError(TouacoError, ValueError):
    """Bad input. `field` locates it in the model, such as ("jobs", 3, "size").

    Readers turn `field` into a `file` and a `place`, such as "line 12".
    """

    def __init__(self, cause: str, field: FieldPath = (), file: str = "", place: str = "") -> None:
        super().__init__(cause, field, file, place)
        self.cause, self.field, self.file, self.place = cause, field, file, place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class NoScheduleError(TouacoError):
    """No schedule meets the request: `proven` impossible, or else none was found."""

    def __init__(self, reason: str, proven: bool) -> None:
        super().__init__(reason, proven)
        self.reason, self.proven = reason, proven

    def __str__(self) -> str:
        return f"{'impossible' if self.proven else 'none found'}: {self.reason}"


class Notice(UserWarning):
    """Something that touaco assumed, rounded or left out."""


class Recap(Notice):
    """A notice that a terminal leaves out, since it shows how the whole table was read."""


def notice(message: str, kind: type[Notice] = Notice) -> None:
    warnings.warn(message, kind, stacklevel=2)
