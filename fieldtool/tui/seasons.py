"""Going to another season, a new one, or a backup. None of it needs a season to be open."""

import re
from functools import partial
from pathlib import Path

from textual.binding import Binding

from fieldtool import clock, laptop
from fieldtool.errors import InvalidRecordError, SeasonFileError
from fieldtool.forms.catalog import Catalog
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Field
from fieldtool.notices import Notice
from fieldtool.store import backup
from fieldtool.store.configure import start_season
from fieldtool.store.file import project_and_year
from fieldtool.store.places import removable_drives, typed_path
from fieldtool.store.season import Season
from fieldtool.tui import sync_jobs
from fieldtool.tui.base import FieldScreen, Opening
from fieldtool.tui.chrome import Keys
from fieldtool.tui.files.picker import SEASON_FILES, FilePicker
from fieldtool.tui.helper import Job
from fieldtool.tui.menu import Choice, Menu
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.tui.remedies import in_words
from fieldtool.tui.settings import LISTS, chosen_logs, log_fields, settings_answers
from fieldtool.wording import counted


class SeasonsScreen(Menu):
    def __init__(self, path: Path | None, trouble: Notice | None = None) -> None:
        """`path` is the season that is open, or that could not be opened for this `trouble`."""
        self._path = path
        known: list[Choice] = [
            (title[:30], file, partial(self._open, Path(file)))
            for file, title in laptop.seasons().items()
            if trouble or not path or Path(file) != path.resolve()
        ]
        jobs: list[Choice] = [
            ("Restore", "go back to a backup, or to a copy on a USB stick", self._restore),
            ("Open a file", "a season that is not listed here", self._pick),
            ("Start a season", "a new year, or another project", self._start),
        ]
        super().__init__("Seasons", in_words(trouble) if trouble else "", [*jobs, *known], stays=True)

    def help_text(self) -> str:
        return "Everything in the season that you leave is saved, and its half-typed forms are kept."

    def _start(self) -> None:
        self.app.push_screen(SetupScreen(self.season if self.field_app.has_season else None))

    def _pick(self) -> None:
        self.app.push_screen(FilePicker("Open a season", partial(self.call_later, self._open), SEASON_FILES))

    def _open(self, file: Path) -> None:
        leave = partial(self.field_app.leave, Opening(file))
        if any(file.resolve().is_relative_to(stick) for stick in removable_drives()):
            text = "New records would go on the stick only. To work on this laptop, say no and choose Restore."
            self.confirm("Work on the USB stick?", text, leave)
        else:
            leave()

    def _restore(self) -> None:
        choices: list[Choice] = [
            (made, f"automatic backup, of {counted(changes, 'change')}", partial(self._offer, path, file))
            for path in filter(None, [self._path])
            for file, made, changes in reversed(backup.described(path))
        ]
        choices.append(("A copy elsewhere", "such as one made with D, on a USB stick", self._pick_copy))
        now = (
            f"This season has {counted(self.season.log.last_position(), 'change')}. "
            if self.field_app.has_season
            else ""
        )
        self.app.push_screen(Menu("Restore", f"{now}The file that is replaced is kept beside it.", choices))

    def _pick_copy(self) -> None:
        def picked(copy: Path) -> None:
            self.call_later(self.attempt, lambda: self._offer(_home_of(copy), copy))

        self.app.push_screen(FilePicker("Restore a copy", picked, SEASON_FILES))

    def _offer(self, path: Path, copy: Path) -> None:
        self.confirm("Restore?", f"Put {copy.name} at {path}?", partial(self.field_app.leave, Opening(path, copy)))


class SetupScreen(Questionnaire):
    SUBMIT = "start"
    BINDINGS = [Binding("f2", "seasons", "Open or restore")]

    def __init__(self, last: Season | None) -> None:
        """`last` is the season that is open, whose answers are offered again."""
        self._last, year = last, clock.now().year
        fields = [
            Field("project", "Project", "name", "Such as Fish Creek. Use the same name on every laptop.", span=2),
            Field("year", "Year", "integer", "The season's year."),
            *LISTS,
            *log_fields(Catalog()),
            Field("file", "Season file", "text", "Where it is kept. Name a file that exists to open it.", span=3),
        ]
        intro = "Start a season: name it, then type y beside each log that this camp keeps."
        if last:
            intro += (
                "\nA later year of this project gets its counts as earlier years, and its own fields, plans and "
                "assumptions. Set the new goal under L."
            )
            answers = settings_answers(last) | {"project": last.project, "year": max(year, last.year + 1)}
        else:
            intro += "\nIf you have a season already, or a copy on a USB stick, press F2."
            answers = {"year": year}
        super().__init__("fieldtool | New season", intro, fields, answers)

    def ghost(self, spec: Field) -> str:
        return str(self._suggested_path()) if spec.name == "file" else super().ghost(spec)

    def more_keys(self) -> Keys:
        return [("F2", "open or restore a season")]

    def action_seasons(self) -> None:
        self.app.push_screen(SeasonsScreen(None))

    def apply(self) -> None:
        named = self.answers["file"].strip()
        path = typed_path(named) if named else self._suggested_path()
        try:
            if named and path.is_file():
                project_and_year(path)
            else:
                self._start(path)
        except SeasonFileError as error:
            raise InvalidRecordError({"file": in_words(error.notice)}) from error
        self.field_app.leave(Opening(path))

    def _start(self, path: Path) -> None:
        year = self.answers["year"].strip()
        if not re.fullmatch(r"\d{4}", year, re.ASCII):
            raise InvalidRecordError({"year": "Write the year with four digits."})
        lists = {"sites": self.answers["sites"], "species": self.answers["species"], "logs": chosen_logs(self.answers)}
        with start_season(path, self.answers["project"], int(year), lists) as season:
            if (
                self._last
                and fold_name(self._last.project) == fold_name(season.project)
                and self._last.year < season.year
            ):
                from fieldtool.exchange.importing.history_rows import carry_over

                carry_over(self._last, season)
                if office := laptop.office_of(self._last.path):
                    laptop.remember_office(path, office["address"], office["token"])

    def _suggested_path(self) -> Path:
        return _usual_path(f"{self.answers['project']} {self.answers['year']}")


def tell_of_restoring(screen: FieldScreen, restored: backup.Restored) -> None:
    app, said = screen.field_app, restored.summary(screen.season.path)
    if restored.set_aside and restored.changes_left_behind:
        merge = partial(app.run_job, "Restored", Job(sync_jobs.merge_copy, restored.set_aside))
        screen.confirm(
            "Restored. Bring back the later changes too?", f"{said}\nRead bundles, under X, can do that later.", merge
        )
    else:
        app.show_outcome("Restored", said)


def _home_of(copy: Path) -> Path:
    """Where this laptop keeps the season that this is a copy of, or would."""
    title = "{} {}".format(*project_and_year(copy))
    kept = (Path(file) for file, own in laptop.seasons().items() if fold_name(own) == fold_name(title))
    return next((file for file in kept if file.parent.is_dir() and file != copy.resolve()), _usual_path(title))


def _usual_path(title: str) -> Path:
    words = re.findall(r"\w+", title.lower())
    return Path.home() / "fieldtool-seasons" / f"{'-'.join(words)}.db"
