"""Mishaps at the keyboard. The paper is right, and the season file is not."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from numpy.random import Generator

from fieldtool.forms.catalog import Catalog
from fieldtool.forms.reader import Bounds, RecordReader
from fieldtool.forms.spec import Values
from fieldtool.simulate.mishaps.chance import between, one_of
from fieldtool.simulate.mishaps.trial import DAY, Copies, Trial
from fieldtool.simulate.river import on

LONGEST_PAGE_DAYS = 7
# The numbers on each form that an estimate rests on.
_NUMBERS = {
    "weir": ("count",),
    "fish_wheel": ("count", "hours"),
    "fyke": ("count", "hours"),
    "efficiency": ("released", "recaptured"),
    "recovery": ("count", "tag"),
    "survey": ("live",),
    "creel_count": ("boats",),
    "creel_interview": ("kept",),
    "tagging": ("tagged", "machine_begin", "machine_end", "mortalities", "retention_with_tag"),
}
# What a second typist might put in each form's key, so that the store takes the same record for another.
_OTHER_KEYS: dict[str, Sequence[Values]] = {
    "weir": ({"shift": "day"},),
    "fish_wheel": ({"wheel": "A"}, {"wheel": "2"}),
    "fyke": (),
    "efficiency": ({"mark": "stain"},),
    "recovery": ({},),
    "survey": ({"reach": "whole stream"}, {"observer": "JB"}),
    "creel_count": ({"period": "day"},),
    "creel_interview": ({"boat": "again"},),
    "tagging": ({"tag_code": "049910"}, {"injector": "2"}),
}


def slipped_digit(trial: Trial, rng: Generator) -> Trial:
    """A digit is added, dropped or changed. A slip that the form refuses is put right, so another is drawn."""
    form = _any_form(trial, rng)
    catalog = Catalog()
    reader = RecordReader(catalog.form(form), Bounds(catalog, on(1, 1), on(12, 31)))
    typed = [(record, name) for record in _of_the_run(trial, form) for name in _NUMBERS[form] if record.get(name)]
    while True:
        record, name = one_of(rng, typed)
        right = str(record[name])
        wrong = _slipped(rng, right)
        if wrong and float(wrong) != float(right) and not reader.read(record | {name: wrong}).problems:
            break
    records = [other | {name: wrong} if other is record else other for other in trial.records[form]]
    return replace(trial.with_records(form, records), story=f"{form} {record['date']}: {name} {right} typed as {wrong}")


def typed_twice(trial: Trial, rng: Generator) -> Trial:
    """A day's sheet, or a page of several days, is typed again: under another key, or on another laptop."""
    form = _any_form(trial, rng)
    first = one_of(rng, _of_the_run(trial, form))["date"]
    last = first + one_of(rng, (0, between(rng, 1, LONGEST_PAGE_DAYS - 1))) * DAY
    page = [record for record in trial.written(form) if first <= record["date"] <= last]
    story = f"{form} {first} to {page[-1]['date']} typed again"
    if _OTHER_KEYS[form] and rng.random() < 2 / 3:
        other = one_of(rng, _OTHER_KEYS[form])
        copies = Copies(form, [_renamed(record, other) for record in page], on_second_laptop=False)
        return replace(trial, copies=copies, story=story + "".join(f" under another {name}" for name in other))
    # The second typist may take the morning's date for the night's.
    if page[-1]["date"] < trial.today and rng.random() < 0.5:
        page, story = [record | {"date": record["date"] + DAY} for record in page], f"{story}, dated a day later,"
    return replace(trial, copies=Copies(form, page, on_second_laptop=True), story=f"{story} on a second laptop")


def _any_form(trial: Trial, rng: Generator) -> str:
    return one_of(rng, [form for form in trial.records if form in _NUMBERS and _of_the_run(trial, form)])


def _of_the_run(trial: Trial, form: str) -> list[Values]:
    days: set[dt.date] = set(trial.days_of_the_run)
    return [record for record in trial.written(form) if record["date"] in days]


def _slipped(rng: Generator, number: str) -> str:
    at = one_of(rng, [at for at, character in enumerate(number) if character.isdigit()])
    added = number[at] + one_of(rng, (number[at], "0", str(rng.integers(10))))
    dropped, changed = "", str(rng.integers(10))
    return number[:at] + one_of(rng, (added, dropped, changed)) + number[at + 1 :]


def _renamed(record: Values, other: Values) -> Values:
    """A day's shifts, periods or boats stay apart from one another."""
    renamed = record | other
    for name in other.keys() & {"shift", "period", "boat"}:
        if record[name] != "all":
            renamed[name] = f"{record[name]} {other[name]}"
    return renamed
