"""The options of an import, as a screen of questions."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from fieldtool.errors import FieldtoolError, InvalidRecordError
from fieldtool.exchange.options import ImportOptions, read_filters, read_recodings
from fieldtool.forms.catalog import shipped_forms
from fieldtool.forms.spec import Field
from fieldtool.forms.values import parse_boolean, parse_integer
from fieldtool.notices import (
    Log,
    Means,
    Option,
    Together,
    Without,
)
from fieldtool.tui.questionnaire import Questionnaire
from fieldtool.tui.remedies import directions
from fieldtool.wording import printable

_FIELDS = (
    Field("update", "Update", "boolean", "Let the file replace stored records, and remove those that it has lost."),
    Field("sum", "Add up", "boolean", "Add up the rows of a daily log that are for the same day, site and species."),
    Field("skip_bad", "Skip bad rows", "boolean", "Import the good rows. The bad ones go in a file beside this one."),
    Field("where", "Only rows", "text", "Such as year=2022, or species!=other. Put ; between several.", span=3),
    Field(
        "recode",
        "Read values",
        "text",
        "Such as species:Reds=sockeye, with ; between. site:=Weir fills blanks.",
        span=3,
    ),
    Field("date_order", "Date order", "text", "mdy or dmy, where the dates do not settle it."),
    Field("decimal", "Decimal sign", "text", "point or comma, where the numbers do not settle it."),
    Field("year", "Year", "text", "For dates written with no year."),
    Field("sheet", "Sheet", "text", "The workbook's sheet, where several could be meant.", span=3),
    Field("source", "Known as", "text", "The name that this file had when it was last imported.", span=2),
    Field("new_source", "Other fish", "boolean", "These are other fish, though they look like stored ones."),
)
_QUESTIONS = {spec.name: spec for spec in _FIELDS}
_CHOICES = {"date_order": ("mdy", "dmy"), "decimal": ("point", "comma")}


def import_directions(means: Means) -> str:
    """How a remedy is followed from the import screen."""
    match means:
        case Option("map"):
            return "Enter on the column"
        case Option("set"):
            return "A"
        case Option(name, value) if name in _QUESTIONS:
            label = _QUESTIONS[name].label
            return f"O, {label}: {printable(value)}" if value else f"O, {label}"
        case Without(name) if name in _QUESTIONS:
            question = _QUESTIONS[name]
            return f"O, no to {question.label}" if question.type == "boolean" else f"O, clear {question.label}"
        case Together(options):
            return "; ".join(map(import_directions, options))
        case Log(form):
            return f"import again, into {shipped_forms()[form].title}"
    return directions(means)


class ImportOptionsScreen(Questionnaire):
    SUBMIT = "use"

    def __init__(self, file: Path, options: ImportOptions, then: Callable[[ImportOptions], object]) -> None:
        self._file, self._options, self._then = file, options, then
        filters = [f"{c}{sign}{v}" for sign, own in (("=", options.where), ("!=", options.where_not)) for c, v in own]
        values = vars(options) | {
            "skip_bad": bool(options.skip_bad),
            "where": "; ".join(filters),
            "recode": "; ".join("{}:{}={}".format(*own) for own in options.recode),
        }
        super().__init__("Import options", "Most files need none of these.", _FIELDS, values)

    def apply(self) -> None:
        changes: dict[str, Any] = {}
        for name, text in self.answers.items():
            try:
                changes |= self._read(name, text.strip())
            except (ValueError, FieldtoolError) as problem:
                raise InvalidRecordError({name: str(problem)}) from None
        self.leave()
        self._then(replace(self._options, **changes))

    def _read(self, name: str, text: str) -> dict[str, Any]:
        parts = [part.strip() for part in text.split(";") if part.strip()]
        if name in _CHOICES and text and text.lower() not in _CHOICES[name]:
            raise ValueError(f"Write {' or '.join(_CHOICES[name])}, or leave it blank.")
        match name:
            case "where":
                return read_filters(parts)
            case "recode":
                return {name: read_recodings(parts)}
            case "year":
                return {name: parse_integer(text) if text else None}
            case "skip_bad":
                return {
                    name: self._file.with_name(f"{self._file.stem}-bad-rows.csv")
                    if parse_boolean(text or "n")
                    else None
                }
            case "update" | "sum" | "new_source":
                return {name: parse_boolean(text or "n")}
        return {name: (text.lower() if name in _CHOICES else text) or None}
