"""What a file leaves open. `init` asks it on a terminal; anywhere else it is an error."""

import warnings
from collections.abc import Sequence
from typing import Any

from touaco._model.errors import InputError, Notice
from touaco.formats._files.quoting import spelled

Choice = tuple[str, str]  # a value for the setting, and a label that tells what it would mean


class Question(InputError):
    """An open setting, with the choices that would settle it.

    `setting` is a flag, such as "--price-stamps", or a key that has no flag, such as "stamps".
    `question` is a whole sentence. If `several` is true, more than one choice may be given.
    `advice` stands in the message for choices that are too many to spell out.
    `first_rows` show a terminal how the file would be read so far.
    """

    def __init__(
        self,
        setting: str,
        question: str,
        choices: Sequence[Choice],
        file: str = "",
        place: str = "",
        several: bool = False,
        advice: str = "",
    ) -> None:
        self.setting, self.question = setting, question
        self.choices, self.several = choices, several
        self.first_rows: Sequence[Sequence[str]] = ()
        answers = [spelled(setting, value) + (label and f" ({label})") for value, label in choices]
        advice = advice or (", or " if answers[2:] else " or ").join(answers)
        super().__init__(f"{question} Give {advice}", (), file, place)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process can only report it."""
        return InputError, self.args


class Assumption(Notice):
    """A question that has a default, with which reading goes on."""


def assume(question: Question) -> None:
    """Go on with the default. `init` asks on a terminal; anywhere else it is a notice."""
    warnings.warn(Assumption(question), stacklevel=2)
