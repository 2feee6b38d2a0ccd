"""What a file leaves open. `init` asks it on a terminal; anywhere else it is an error."""

import re
import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

from touaco._model.errors import InputError


class Choice(NamedTuple):
    """A `value` for the setting, and a `label` that tells people what it would mean."""

    value: str
    label: str = ""


class Question(InputError):
    """An open setting, with the choices that would settle it.

    `setting` is a flag, such as "--price-stamps", or a key that has no flag, such as "stamps".
    `question` is a whole sentence. Without `choices`, the answer is free text, which the
    message calls `placeholder`. If `several` is true, more than one choice may be given.
    """

    def __init__(
        self,
        setting: str,
        question: str,
        choices: Sequence[Choice] = (),
        file: str = "",
        place: str = "",
        placeholder: str = "VALUE",
        several: bool = False,
    ) -> None:
        self.setting, self.question, self.choices = setting, question, choices
        self.placeholder, self.several = placeholder, several
        super().__init__(f"{question} Give {self._answers()}", (), file, place)

    def __reduce__(self) -> tuple[Any, ...]:
        asked = (self.setting, self.question, self.choices, self.file, self.place)
        return type(self), (*asked, self.placeholder, self.several)

    def _answers(self) -> str:
        answers = [
            spelled(self.setting, value) + (f" ({label})" if label else "")
            for value, label in self.choices or [Choice(self.placeholder)]
        ]
        return (", or " if answers[2:] else " or ").join(answers)


def spelled(setting: str, value: str) -> str:
    """A flag as it can be pasted into a shell, or a key as it stands in an instance file."""
    if not setting.startswith("--"):
        return f"`{setting}: {value}`"
    if re.fullmatch(r"\w[\w=.%/:+-]*", value):
        return f"{setting} {value}"
    is_plain = not re.search(r'["$`\\]|!(?!=)', value)
    return f'{setting} "{value}"' if is_plain else f"{setting} {shlex.quote(value)}"
