"""What a form says to the crew: notices, each with the tone in which it is shown."""

from dataclasses import dataclass
from enum import StrEnum

from fieldtool.notices import Notice, Remedy, Severity


class Tone(StrEnum):
    PLAIN = ""
    GOOD = "good"
    WARN = "warn"
    BAD = "bad"


@dataclass(frozen=True)
class Prompt(Notice):
    tone: Tone = Tone.PLAIN


def hint(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.NOTE, text, remedy)


def done(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.NOTE, text, remedy, tone=Tone.GOOD)


def caution(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.NOTE, text, remedy, tone=Tone.WARN)


def refusal(code: str, text: str, remedy: Remedy | None = None) -> Prompt:
    return Prompt(code, Severity.SERIOUS, text, remedy, tone=Tone.BAD)


def refusal_of(notice: Notice) -> Prompt:
    return refusal(notice.code, notice.text, notice.remedy)
