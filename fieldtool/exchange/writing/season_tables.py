"""Seasons as tables: their records, estimates, open flags and edit history."""

import datetime as dt
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from typing import Any

from fieldtool.answers.asking import Answers
from fieldtool.answers.headline import figure, question_label
from fieldtool.answers.questions import all_questions
from fieldtool.checks.review import check
from fieldtool.exchange.writing.dataset import Column, ColumnType, DataTable, dictionary, unused_name
from fieldtool.forms.spec import Values
from fieldtool.forms.values import as_text
from fieldtool.stats import statistical_week
from fieldtool.store.log import Change
from fieldtool.store.season import Season
from fieldtool.store.settings import SETTINGS
from fieldtool.store.versions import by_record, in_order

_TYPES: dict[str, ColumnType] = {"integer": "integer", "number": "number", "boolean": "boolean", "date": "date"}
_SEASON = (Column("project", "string", "The project."), Column("year", "integer", "The season's year."))
_WEEK = Column("stat_week", "integer", "ADF&G's statistical week: Sunday to Saturday, with 1 January in week 1.")

_ESTIMATES = (
    Column("name", "string", "The name by which the estimate is asked for."),
    Column("of", "string", "What it is of, in words."),
    Column("species", "string"),
    Column("site", "string", "Blank where sites are pooled."),
    Column("estimate", "number", "Blank where it cannot be had, or is not one number."),
    Column("se", "number", "Standard error."),
    Column("lower", "number", "Lower 95% limit."),
    Column("upper", "number", "Upper 95% limit."),
    Column("goal_lower", "integer", "The bottom of the goal for the same measure and size class."),
    Column("goal_upper", "integer"),
    Column("summary", "string", "The result in words, with its unit."),
    Column("method", "string"),
    Column("warnings", "string", "Read these before using the figure."),
    Column("simulated", "boolean", "Whether the season's data are simulated."),
    Column("serious_notices", "string", "The warnings that mean that the figure may be off by more than its limits."),
)
_FLAGS = (
    Column("flag", "string", "Its id."),
    Column("check", "string", "The check that raised it."),
    Column("form", "string"),
    Column("date", "date"),
    Column("records", "string", "The ids of the records to look at, with spaces between."),
    Column("message", "string"),
)
_CHANGES = (
    Column("form", "string"),
    Column("record", "string", "The record's id, or the setting's name."),
    Column("version", "integer", "1 is the record as first saved."),
    Column("what", "string", codes=("entered", "imported", "edited", "deleted", "restored")),
    Column("field", "string", "The field that was edited."),
    Column("old", "string", "The value before. For a deletion, the whole record as JSON."),
    Column("new", "string"),
    Column("author", "string"),
    Column("laptop", "string"),
    Column("at", "string", "As that laptop's clock showed it, with its offset from UTC."),
    Column("source", "string", "The file that the change was imported from."),
)


def season_tables(seasons: Sequence[Season]) -> tuple[list[DataTable], list[DataTable]]:
    """A table for each form; and the estimates, flags, changes and dictionary."""
    with ExitStack() as stack:
        for season in seasons:
            stack.enter_context(season.snapshot())
        names = dict.fromkeys(name for season in seasons for name in season.settings.catalog.forms)
        forms = [_form_table(name, [s for s in seasons if name in s.settings.catalog.forms]) for name in names]

        def table(
            name: str, title: str, about: str, columns: Sequence[Column], rows_of: Callable[[Season], Iterator[Values]]
        ) -> DataTable:
            rows = [{"project": s.project, "year": s.year, **row} for s in seasons for row in rows_of(s)]
            return DataTable(unused_name(name, names), title, about, [*_SEASON, *columns], rows)

        others = [
            table("estimates", "Estimates", "Each estimate as of this export.", _ESTIMATES, _estimates),
            table("flags", "Open flags", "What the checks found and nobody has accepted.", _FLAGS, _flags),
            table("changes", "Edit history", "Who saved, edited or deleted what, and when.", _CHANGES, _changes),
        ]
    return forms, [*others, dictionary(unused_name("dictionary", names), [*forms, *others])]


def _form_table(name: str, seasons: Sequence[Season]) -> DataTable:
    """The columns of every season, so that a field that one year lacks or retired shifts nothing."""
    columns = {"id": Column("id", "string", "The record's id. It stays the same through edits and sync.")}
    for season in seasons:
        for spec in season.form(name).fields.values():
            codes = [*season.settings.catalog.codes(spec.codes).aliases] if spec.codes else []
            column = Column(spec.name, _TYPES.get(spec.type, "string"), spec.help or spec.label, spec.unit, codes)
            earlier = columns.get(spec.name, column)
            kinds = {earlier.type, column.type}
            kind = column.type if len(kinds) == 1 else "number" if kinds == {"integer", "number"} else "string"
            columns[spec.name] = replace(column, type=kind, codes=[*dict.fromkeys([*earlier.codes, *codes])])
    added = [replace(own, name=unused_name(own.name, columns)) for own in (*_SEASON, *[_WEEK] * ("date" in columns))]
    rows = []
    for season in seasons:
        for row in season.rows(name):
            values = (season.project, season.year, _week(row["date"]) if row.get("date") else None)
            rows.append(row | {column.name: value for column, value in zip(added, values, strict=False)})
    form = seasons[-1].form(name)
    key = ["id", added[0].name, added[1].name]
    return DataTable(name, form.title, form.help, [*columns.values(), *added], rows, key)


@cache
def _week(date: str) -> int:
    return statistical_week(dt.date.fromisoformat(date))


def _estimates(season: Season) -> Iterator[Values]:
    answers = Answers(season)
    for asked in all_questions(season):
        result = answers.to(asked)
        goal = result.goal or {}
        yield vars(result) | {
            "of": question_label(asked, result),
            "goal_lower": goal.get("lower"),
            "goal_upper": goal.get("upper"),
            "summary": figure(result),
            "warnings": " ".join(map(str, result.notices)),
            "serious_notices": " ".join(map(str, result.serious_notices)),
        }


def _flags(season: Season) -> Iterator[Values]:
    return (vars(flag) | {"flag": flag.id, "records": " ".join(flag.records)} for flag in check(season))


def _changes(season: Season) -> Iterator[Values]:
    laptops = {writer.id: writer.laptop for writer in season.log.writers()}
    for form in (*season.settings.catalog.forms, SETTINGS):
        for record, changes in by_record(season.log.of_form(form)).items():
            values: Values = {}
            deleted = False
            for version, change in enumerate(in_order(changes), start=1):
                stamp = {"author": change.author, "laptop": laptops[change.writer], "at": change.at}
                row = {"form": form.lstrip("_"), "record": record, "version": version, "source": change.source} | stamp
                yield from (row | part for part in _what_changed(change, values, version, deleted))
                values, deleted = values | change.fields, change.kind == "delete"


def _what_changed(change: Change, before: Values, version: int, was_deleted: bool) -> Iterator[Values]:
    if change.kind == "delete":
        yield {"what": "deleted", "old": _text({name: value for name, value in before.items() if value is not None})}
    elif version == 1:
        setting = _text(change.fields.get("value")) if change.form == SETTINGS else None
        yield {"what": "imported" if change.source else "entered", "new": setting}
    else:
        yield from [{"what": "restored"}] * was_deleted
        for name, value in change.fields.items():
            if value != before.get(name):
                yield {"what": "edited", "field": name, "old": _text(before.get(name)), "new": _text(value)}


def _text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else as_text(value)


def own_description(seasons: Sequence[Season]) -> list[Values]:
    """What an import of the export needs besides the tables, such as the project's own forms."""
    return [{"project": s.project, "year": s.year, "settings": dict(s.settings.items)} for s in seasons]


def title_of(seasons: Sequence[Season]) -> str:
    projects, years = dict.fromkeys(s.project for s in seasons), sorted({s.year for s in seasons})
    span = str(years[0]) if len(years) == 1 else f"{years[0]} to {years[-1]}"
    return f"{', '.join(projects)} {span}" + " (simulated)" * any(s.settings.get("simulated") for s in seasons)


def as_list(seasons: Season | Sequence[Season]) -> list[Season]:
    return [seasons] if isinstance(seasons, Season) else list(seasons)
