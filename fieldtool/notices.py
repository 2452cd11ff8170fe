"""The one type for whatever a user is told: a warning, a refusal, an import's note or a form's prompt.

A notice names no flag and no key. Its remedy says what to do, and points at the means; each front end adds how
its own users reach those means. Code tells notices apart by `code`, never by their words.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Severity(StrEnum):
    SERIOUS = "serious"  # a number may be off by more than its limits say: look before acting on it
    NOTE = "note"


@dataclass(frozen=True)
class Option:
    """A part of the request, such as the site of an estimate or the sheet of an import."""

    name: str
    value: str = ""


@dataclass(frozen=True)
class Definition:
    """Something that a leader defines, such as a goal or an assumption."""

    kind: str


@dataclass(frozen=True)
class Setting:
    name: str


@dataclass(frozen=True)
class Log:
    form: str


@dataclass(frozen=True)
class OtherEstimate:
    name: str


class Task(Enum):
    # On a form.
    SAVE = auto()
    CONFIRM = auto()
    CANCEL = auto()
    CLEAR_FORM = auto()
    GO_BACK_A_DAY = auto()
    EDIT_RECORD = auto()
    TAKE_BACK = auto()
    CLOSE_DAY = auto()
    # Answers to a form's question.
    YES = auto()
    NO = auto()
    CORRECT = auto()
    START_ANOTHER = auto()
    # Anywhere.
    REVIEW_CHECKS = auto()
    SYNC = auto()
    START_STOCK = auto()
    LIST_STOCK_TABLES = auto()


Means = Option | Definition | Setting | Log | OtherEstimate | Task


@dataclass(frozen=True)
class Remedy:
    advice: str  # a whole sentence, as true on paper as on a screen
    means: Means | None = None

    def with_directions(self, directions: str) -> str:
        """The advice, with a front end's own way to follow it in brackets."""
        if not directions:
            return self.advice
        return f"{self.advice.removesuffix('.')} ({directions})."


@dataclass(frozen=True)
class Notice:
    code: str
    severity: Severity
    text: str
    remedy: Remedy | None = None

    @property
    def is_serious(self) -> bool:
        return self.severity is Severity.SERIOUS

    def __str__(self) -> str:
        """For a reader with no keyboard: the text and the advice."""
        return f"{self.text} {self.remedy.advice}" if self.remedy else self.text

    def to_json(self) -> dict[str, str | None]:
        advice = self.remedy.advice if self.remedy else None
        return {"code": self.code, "severity": self.severity.value, "text": self.text, "remedy": advice}


def note(code: str, text: str, remedy: Remedy | None = None) -> Notice:
    return Notice(code, Severity.NOTE, text, remedy)


def serious(code: str, text: str, remedy: Remedy | None = None) -> Notice:
    return Notice(code, Severity.SERIOUS, text, remedy)


def serious_if(is_serious: bool, code: str, text: str, remedy: Remedy | None = None) -> Notice:
    return Notice(code, Severity.SERIOUS if is_serious else Severity.NOTE, text, remedy)
