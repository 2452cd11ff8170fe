"""A season's settings, as screens of questions."""

from collections.abc import Mapping
from dataclasses import replace

from fieldtool.checks.years import dates_caution
from fieldtool.errors import InvalidRecordError
from fieldtool.forms.catalog import Catalog, settings_form
from fieldtool.forms.spec import Field
from fieldtool.forms.values import parse_boolean
from fieldtool.store.configure import configure, current_values
from fieldtool.store.season import Season
from fieldtool.store.settings import PER_SPECIES_AND_SITE
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.tui.remedies import in_words
from fieldtool.wording import species_name

LISTS = (
    Field(
        "sites",
        "Sites",
        "text",
        "Where you work, with commas between. Blank takes any name typed later.",
        span=3,
    ),
    Field("species", "Species", "text", "With commas between, such as: king, sockeye, coho.", span=3),
)


def log_fields(catalog: Catalog) -> list[Field]:
    fields = []
    for log in (log for log in catalog.logs if log in Catalog().logs):
        form = next(form for form in catalog.forms.values() if form.log == log)
        label = form.title if form.name == log else log.capitalize()
        fields.append(Field(f"log {log}", label, "boolean", "Does this camp keep that log?", default=False))
    return [replace(fields[0], new_row=True), *fields[1:]]


def chosen_logs(answers: Mapping[str, str]) -> list[str]:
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


def settings_answers(season: Season) -> dict[str, object]:
    return current_values(season.settings) | {f"log {log}": True for log in season.settings.logs}


class SettingsScreen(Questionnaire):
    def __init__(self, season: Season) -> None:
        settings = season.settings
        plain = list(settings_form().fields.values())
        fields = [*LISTS, *log_fields(settings.catalog), replace(plain[0], new_row=True), *plain[1:]]
        super().__init__(f"Settings | {season.project} {season.year}", "", fields, settings_answers(season))

    def apply(self) -> None:
        changed: dict[str, object] = {name: text for name, text in self.changed.items() if not name.startswith("log ")}
        if len(changed) < len(self.changed):
            changed["logs"] = chosen_logs(self.answers)
        configure(self.season, changed)
        if changed.keys() & {"first_date", "last_date"} and (caution := dates_caution(self.season)):
            self.app.notify(in_words(caution), severity="warning", markup=False, timeout=30)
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
