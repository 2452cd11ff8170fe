"""First-run set-up, and the same questions again as a season's settings."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fieldtool import clock
from fieldtool.errors import InvalidRecordError, SeasonFileError
from fieldtool.forms.catalog import Catalog, settings_form
from fieldtool.forms.spec import Field
from fieldtool.forms.values import parse_boolean
from fieldtool.store.configure import configure, current_values, start_season
from fieldtool.store.season import Season
from fieldtool.store.settings import PER_SPECIES_AND_SITE
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.wording import species_name

_LISTS = (
    Field(
        "sites",
        "Sites",
        "text",
        "Where you work, with commas between. Blank takes any name typed later.",
        span=3,
    ),
    Field("species", "Species", "text", "With commas between, such as: king, sockeye, coho.", span=3),
)


def typed_path(text: str) -> Path:
    """Windows puts quotation marks round a path that is copied."""
    return Path(os.path.expanduser(text.strip().strip('"')))  # noqa: PTH111 - Path's own raises on an unknown ~user


def _log_fields(catalog: Catalog) -> list[Field]:
    fields = []
    for log in (log for log in catalog.logs if log in Catalog().logs):
        form = next(form for form in catalog.forms.values() if form.log == log)
        label = form.title if form.name == log else log.capitalize()
        fields.append(Field(f"log {log}", label, "boolean", "Does this camp keep that log?", default=False))
    return [replace(fields[0], new_row=True), *fields[1:]]


def _chosen_logs(answers: Mapping[str, str]) -> list[str]:
    chosen = []
    logs = {name: text for name, text in answers.items() if name.startswith("log ")}
    for name, text in logs.items():
        try:
            if parse_boolean(text.strip() or "no"):
                chosen.append(name.removeprefix("log "))
        except ValueError as problem:
            raise InvalidRecordError({name: str(problem)}) from None
    if not chosen:
        raise InvalidRecordError({next(iter(logs)): "Type y beside at least one log."})
    return chosen


class SetupScreen(Questionnaire):
    SUBMIT = "start"

    def __init__(self, missing: str | None) -> None:
        fields = [
            Field("project", "Project", "name", "Such as Fish Creek. Use the same name on every laptop.", span=2),
            Field("year", "Year", "integer", "The season's year."),
            *_LISTS,
            *_log_fields(Catalog()),
            Field("file", "Season file", "text", "Where it is kept. Name a file that exists to open it.", span=3),
        ]
        gone = (
            f"The last season is not at {missing}. Plug in its drive, or name it under Season file. " if missing else ""
        )
        intro = f"{gone}Start a season: name it, then type y beside each log that this camp keeps."
        super().__init__("fieldtool | New season", intro, fields, {"year": clock.now().year})

    def ghost(self, spec: Field) -> str:
        return str(self._suggested_path()) if spec.name == "file" else super().ghost(spec)

    def apply(self) -> None:
        answers = self.answers
        path = typed_path(answers["file"]) if answers["file"].strip() else self._suggested_path()
        try:
            season = Season.open(path) if path.is_file() and answers["file"].strip() else self._start(path)
        except SeasonFileError as error:
            raise InvalidRecordError({"file": str(error)}) from error
        self.field_app.adopt(season)

    def leave(self) -> None:
        self.app.exit()

    def _start(self, path: Path) -> Season:
        year = self.answers["year"].strip()
        if not re.fullmatch(r"\d{4}", year, re.ASCII):
            raise InvalidRecordError({"year": "Write the year with four digits."})
        lists = {
            "sites": self.answers["sites"],
            "species": self.answers["species"],
            "logs": _chosen_logs(self.answers),
        }
        return start_season(path, self.answers["project"], int(year), lists)

    def _suggested_path(self) -> Path:
        words = re.findall(r"\w+", f"{self.answers['project']} {self.answers['year']}".lower())
        return Path.home() / "fieldtool-seasons" / f"{'-'.join(words)}.db"


class SettingsScreen(Questionnaire):
    def __init__(self, season: Season) -> None:
        settings = season.settings
        plain = list(settings_form().fields.values())
        fields = [*_LISTS, *_log_fields(settings.catalog), replace(plain[0], new_row=True), *plain[1:]]
        values = current_values(settings) | {f"log {log}": True for log in settings.logs}
        super().__init__(f"Settings | {season.project} {season.year}", "", fields, values)

    def apply(self) -> None:
        changed: dict[str, object] = {name: text for name, text in self.changed.items() if not name.startswith("log ")}
        if len(changed) < len(self.changed):
            changed["logs"] = _chosen_logs(self.answers)
        configure(self.season, changed)
        self.leave()


class FryEndsScreen(Questionnaire):
    def __init__(self, season: Season, species: str, site: str) -> None:
        self._species, self._site = species, site
        super().__init__(
            f"Ends of the fry curve | {species_name(species)}, {site}",
            "If counting stopped for good in mid-run, give the last good night and what to multiply by.",
            [settings_form().fields[name] for name in PER_SPECIES_AND_SITE],
            current_values(season.settings, species, site),
        )

    def apply(self) -> None:
        configure(self.season, self.changed, species=self._species, site=self._site)
        self.leave()
