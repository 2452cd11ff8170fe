"""The brief as toned text, and how it is fitted to the room on Home.

The helper process makes these and the window draws them, so neither Textual nor the estimators are imported here.
"""

import textwrap
from dataclasses import dataclass
from typing import NamedTuple

from fieldtool.wording import counted, printable

MORE_KEY = "="
SERIOUS_TONE = "bad"
NOTICES_WHEN_CROWDED = 2


class Paragraph(NamedTuple):
    text: str
    tone: str = ""
    indent: int = 0
    is_extra: bool = False  # the first to go when room is short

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
    paragraphs: list[Paragraph]
    has_goal: bool

    @property
    def serious(self) -> list[Paragraph]:
        return [paragraph for paragraph in self.paragraphs if paragraph.is_serious]

    def shortened(self, most_notices: int) -> list[Paragraph]:
        kept = [paragraph for paragraph in self.paragraphs if not (paragraph.is_extra or paragraph.is_serious)]
        kept += self.serious[:most_notices]
        if left_out := len(self.serious[most_notices:]):
            kept.append(Paragraph(f"! {counted(left_out, 'more serious notice')}: press {MORE_KEY}", SERIOUS_TONE, 2))
        return kept


@dataclass(frozen=True)
class BriefText:
    overall: Paragraph
    runs: list[RunText]


def wrapped(paragraphs: list[Paragraph], width: int) -> list[Paragraph]:
    return [line for paragraph in paragraphs for line in paragraph.wrapped(width)]


def in_room(runs: list[RunText], width: int, height: int) -> list[Paragraph]:
    """At most `height` lines. Whatever is left out is named, so that nothing is missed unknowingly."""
    whole = [wrapped(run.paragraphs, width) for run in runs]
    spaced = [line for block in whole for line in [Paragraph(""), *block]]
    if len(spaced) <= height:
        return spaced
    short = [wrapped(run.shortened(NOTICES_WHEN_CROWDED), width) for run in runs]
    for blocks in (whole, short):
        if sum(map(len, blocks)) <= height:
            return [line for block in blocks for line in block]
    return _the_most_pressing(runs, width, height)


def _the_most_pressing(runs: list[RunText], width: int, height: int) -> list[Paragraph]:
    """Runs with a serious notice get room first, then those with a goal. They are still shown in their order."""
    room = height - 1
    shown: dict[int, list[Paragraph]] = {}
    for place in sorted(range(len(runs)), key=lambda at: (not runs[at].serious, not runs[at].has_goal)):
        blocks = (wrapped(runs[place].shortened(most), width) for most in range(NOTICES_WHEN_CROWDED, -1, -1))
        if block := next((block for block in blocks if len(block) <= room), None):
            shown[place] = block
            room -= len(block)
    lines = [line for place in sorted(shown) for line in shown[place]]
    if hidden := [run for place, run in enumerate(runs) if place not in shown]:
        lines.append(_naming(hidden, width))
    return lines


def _naming(hidden: list[RunText], width: int) -> Paragraph:
    text = f"Press {MORE_KEY} for {counted(len(hidden), 'more run')}"
    if serious := sum(bool(run.serious) for run in hidden):
        return Paragraph(f"! {text}, {serious} with serious notices", SERIOUS_TONE)
    text = printable(f"{text}: {'; '.join(run.title for run in hidden)}")
    return Paragraph(textwrap.shorten(text, max(width, 40), placeholder=" …"))
