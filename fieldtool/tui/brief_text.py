"""The brief as toned text, and how it is fitted to the room on Home.

The helper process makes these and the window draws them, so neither Textual nor the estimators are imported here.
"""

import textwrap
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

from fieldtool.wording import counted, printable

MORE_KEY = "="
SERIOUS_TONE = "bad"


class Priority(IntEnum):
    """The order in which lines are given room."""

    IN_DOUBT = auto()  # the count of a run with a serious notice, together with the first of them
    WITH_GOAL = auto()  # the count of a run that has a goal
    PROJECTION = auto()
    GOAL = auto()
    FURTHER_NOTICE = auto()
    COUNT = auto()
    EXTRA = auto()


class Paragraph(NamedTuple):
    text: str
    tone: str = ""
    indent: int = 0
    priority: Priority = Priority.EXTRA

    @property
    def is_serious(self) -> bool:
        return self.tone == SERIOUS_TONE

    def wrapped(self, width: int) -> list["Paragraph"]:
        lead = " " * self.indent
        parts = textwrap.wrap(
            printable(self.text),
            max(width, 20),
            initial_indent=lead,
            subsequent_indent=f"{lead}  ",
            break_on_hyphens=False,
        )
        return [Paragraph(part, self.tone) for part in parts or [""]]


@dataclass(frozen=True)
class RunText:
    title: str
    paragraphs: list[Paragraph]  # the first is its count


@dataclass(frozen=True)
class BriefText:
    overall: Paragraph
    runs: list[RunText]
    has_limits: bool = False


def wrapped(paragraphs: list[Paragraph], width: int) -> list[Paragraph]:
    return [line for paragraph in paragraphs for line in paragraph.wrapped(width)]


def in_room(runs: list[RunText], width: int, height: int) -> list[Paragraph]:
    """At most `height` lines. A last line owns up to what is left out, so that nothing is missed unknowingly."""
    blocks = [wrapped(run.paragraphs, width) for run in runs]
    for spacer in ([Paragraph("")], []):
        lines = [line for block in blocks for line in [*spacer, *block]]
        if len(lines) + len(spacer) <= height:  # Spacing gives way to a line about the brackets.
            return lines
    kept = _most_pressing(runs, width, height - 1)
    shown = [paragraph for run, places in zip(runs, kept, strict=True) for paragraph in _at(run, places)]
    return [*wrapped(shown, width), _left_out(runs, kept, width)]


def _most_pressing(runs: list[RunText], width: int, room: int) -> list[set[int]]:
    """For each run, the places of the paragraphs to show. No count is shown without the first doubt about it."""
    kept: list[set[int]] = [set() for _ in runs]
    for priority in Priority:
        for run, places in zip(runs, kept, strict=True):
            wanted = {place for place, paragraph in enumerate(run.paragraphs) if paragraph.priority is priority}
            needed = len(wrapped(_at(run, wanted), width))
            if 0 in places | wanted and needed <= room:
                places.update(wanted)
                room -= needed
    return kept


def _at(run: RunText, places: set[int]) -> list[Paragraph]:
    return [run.paragraphs[place] for place in sorted(places)]


def _left_out(runs: list[RunText], kept: list[set[int]], width: int) -> Paragraph:
    hidden, serious = [], 0
    for run, places in zip(runs, kept, strict=True):
        serious += sum(paragraph.is_serious for place, paragraph in enumerate(run.paragraphs) if place not in places)
        if not places:
            hidden.append(run.title)
    parts = [counted(serious, "more serious notice")] if serious else []
    if hidden:
        parts.append(f"{counted(len(hidden), 'more run')}: {'; '.join(hidden)}")
    text = f"Press {MORE_KEY} for {' and '.join(parts) or 'the rest'}"
    text = textwrap.shorten(printable(f"! {text}" if serious else text), max(width, 40), placeholder=" …")
    return Paragraph(text, SERIOUS_TONE if serious else "")
