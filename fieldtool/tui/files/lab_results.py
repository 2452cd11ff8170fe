"""Attaching a lab's file. Where an option would cure its refusal, the user is asked whether to take it."""

from functools import partial
from pathlib import Path

from fieldtool.notices import Means, Notice, Option
from fieldtool.tui import jobs, remedies
from fieldtool.tui.base import FieldScreen
from fieldtool.tui.files.picker import FilePicker
from fieldtool.tui.helper import Job

_HEADING = "Lab results"
_UPDATE, _SKIP_UNMATCHED = Option("update"), Option("skip_unmatched")
_ON_OFFER = (_UPDATE, _SKIP_UNMATCHED)


def start_attaching(screen: FieldScreen) -> None:
    screen.app.push_screen(FilePicker(_HEADING, partial(_attach, screen, taken=[])))


def _attach(screen: FieldScreen, file: Path, taken: list[Option]) -> None:
    def refused(notice: Notice) -> None:
        pointed_at = [step.means for step in notice.remedy.steps] if notice.remedy else []
        offered = [option for option in _ON_OFFER if option in pointed_at]
        # A question must not open over a form that the user has gone on to.
        if offered and screen.is_current:
            again = partial(_attach, screen, file, [*taken, *offered])
            screen.confirm("Not done. Try again as it says below?", notice.worded(_directions), again)
        else:
            screen.field_app.show_refusal(_HEADING, notice)

    job = Job(jobs.attach_results, file, update=_UPDATE in taken, skip_unmatched=_SKIP_UNMATCHED in taken)
    screen.field_app.run_job(_HEADING, job, refused)


def _directions(means: Means) -> str:
    return "Y" if means in _ON_OFFER else remedies.directions(means)
