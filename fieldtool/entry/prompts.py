"""What a form says to the crew: notices, each with the tone in which it is shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from fieldtool.notices import Notice, Remedy, Severity, Task


class Tone(StrEnum):
    PLAIN = ""
    GOOD = "good"
    WARN = "warn"
    BAD = "bad"


@dataclass(frozen=True)
class Prompt(Notice):
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Question:
    """Typing on instead of answering puts it off until the next save."""

    prompt: Prompt
    answers: Mapping[Task, Callable[[], None]]


def hint(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.NOTE, text, remedy)


def done(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.NOTE, text, remedy, Tone.GOOD)


def caution(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.NOTE, text, remedy, Tone.WARN)


def refusal(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.SERIOUS, text, remedy, Tone.BAD)


def refusal_of(notice: Notice) -> Prompt:
    return refusal(notice.code, notice.text, notice.remedy)
