"""Ages and tag codes from the lab, attached to the fish that they came from."""

import os
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from fieldtool.errors import FieldtoolError
from fieldtool.exchange.importing.plan import REPLACE_STORED
from fieldtool.exchange.options import ImportOptions
from fieldtool.exchange.reading.file_records import FileRecord, FileRecords, read_records
from fieldtool.forms.catalog import shared_form
from fieldtool.forms.spec import Form, Values
from fieldtool.notices import (
    Directions,
    Notice,
    Option,
    Remedy,
    note,
)
from fieldtool.store.log import Edit
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed

_RESULTS = ("age", "tag_code")
_PASS_OVER = Remedy(
    "If the file covers other projects too, pass over the rows that match no fish.", Option("skip_unmatched")
)


@dataclass
class AttachResult:
    attached: int = 0
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list, compare=False)  # the notes, with their codes and remedies

    def summary(self, directions: Directions | None = None) -> str:
        attached = f"Results attached to {self.attached:,} fish; {self.unchanged:,} had them already."
        return "\n".join([attached, *(notice.worded(directions) for notice in self.notices)])


def attach_lab_file(
    season: Season, path: str | os.PathLike[str], options: ImportOptions | None = None, *, skip_unmatched: bool = False
) -> AttachResult:
    """All of the file or none of it. `options.update` lets it replace results that differ."""
    path, options = Path(path), options or ImportOptions()
    found = read_records(season, shared_form("lab"), path, options)
    if not set(found.supplied) & {*_RESULTS, "freshwater_age", "ocean_age"}:
        raise FieldtoolError(
            f"{path.name} has no column of ages or tag codes.",
            remedy=Remedy("Name one.", Option("map", "COLUMN=age")),
            code="missing_column",
        )
    result = AttachResult()
    with season.action():
        forms = [
            form for form in season.settings.catalog.forms.values() if {"scale_card", *_RESULTS} <= set(form.fields)
        ]
        fish = {form.name: _by_label(season, form) for form in forms}
        changes: dict[str, dict[str, Values]] = defaultdict(lambda: defaultdict(dict))
        unmatched = []
        for record in found.records:
            matches = {form: _matching(rows, record.entered) for form, rows in fish.items()}
            if not any(matches.values()):
                unmatched.append(record)
            if not _may_be_one_fish([rows[0] for rows in matches.values() if len(rows) == 1]):
                logs = " and ".join(form for form, rows in matches.items() if rows)
                _problem(
                    found, record, "several_fish", f"fits different fish in {logs}. Add a species, site or date column."
                )
            for form, rows in matches.items():
                if len(rows) > 1:
                    _problem(
                        found,
                        record,
                        "several_fish",
                        f"fits {len(rows)} {form} fish. Add a fish number, species, site or date column.",
                    )
                elif rows:
                    _note_results(found, record, rows[0], changes[form][rows[0]["id"]], options.update)
        if unmatched and skip_unmatched:
            lines = listed((str(record.line) for record in unmatched), 20)
            found.notices.append(
                note("rows_unmatched", f"{counted(len(unmatched), 'row')} matched no fish: line {lines}.")
            )
        for record in () if skip_unmatched else unmatched:
            _problem(found, record, "no_such_fish", "matches no fish.", _PASS_OVER)
        found.refuse_if_bad(path.name)
        for form, by_fish in changes.items():
            _write(season, season.form(form), by_fish, path.name, result, dry_run=options.dry_run)
    result.notices, result.notes = found.notices, [str(notice) for notice in found.notices]
    return result


def _label(text: str) -> str:
    """Labs and spreadsheets drop a card's leading zeros."""
    return text.lstrip("0")


def _by_label(season: Season, form: Form) -> dict[tuple[str, str], list[Values]]:
    index = defaultdict(list)
    for row in season.rows(form.name):
        for name in ("scale_card", "head_number"):
            if row.get(name):
                index[name, _label(row[name])].append(row)
    return index


def _matching(fish: dict[tuple[str, str], list[Values]], lab: Values) -> list[Values]:
    by = "head_number" if "head_number" in lab else "scale_card"
    narrowing = [name for name in ("species", "site", "date", *["scale_number"] * (by == "scale_card")) if name in lab]
    return [row for row in fish.get((by, _label(lab[by])), ()) if all(row[name] == lab[name] for name in narrowing)]


def _may_be_one_fish(rows: list[Values]) -> bool:
    """One fish is in two logs if it was sampled as it was marked, or was recaptured."""
    tags = {row.get("tag") for row in rows}
    return len({(row["date"], row["site"], row["species"]) for row in rows}) < 2 or (len(tags) == 1 and all(tags))


def _note_results(found: FileRecords, record: FileRecord, fish: Values, wanted: Values, update: bool) -> None:
    results = {name: record.entered[name] for name in _RESULTS if name in record.entered}
    parts = [record.entered.get(name) for name in ("freshwater_age", "ocean_age")]
    if "age" not in results and any(parts):
        if any(part and len(part) > 1 for part in parts):
            _problem(
                found,
                record,
                "unreadable_value",
                "has a freshwater or ocean age of more than one digit. Check the columns.",
            )
        results["age"] = ".".join(part or "x" for part in parts)
    for name, value in results.items():
        if wanted.setdefault(name, value) != value:
            _problem(
                found,
                record,
                "results_disagree",
                f"has {name} {value}, but an earlier line gave that fish {wanted[name]}.",
            )
        elif fish[name] not in (None, value) and not update:
            problem = f"has {name} {value}, but that fish is stored as {fish[name]}."
            _problem(found, record, "differs_from_stored", problem, REPLACE_STORED)


def _problem(found: FileRecords, record: FileRecord, code: str, problem: str, remedy: Remedy | None = None) -> None:
    names = ("head_number", "scale_card", "scale_number")
    label = ", ".join(f"{name} {record.entered[name]}" for name in names if name in record.entered)
    found.add_problem(record.line, code, f"{label} {problem}", remedy)


def _write(
    season: Season, form: Form, by_fish: dict[str, Values], source: str, result: AttachResult, *, dry_run: bool
) -> None:
    edits = []
    for record_id, wanted in by_fish.items():
        state = season.state(form, record_id)
        if changed := {name: value for name, value in wanted.items() if state.entered.get(name) != value}:
            edits.append((Edit(record_id, changed, state.heads_to_edit), state.entered | changed))
    if not dry_run:
        season.write(form, edits, source)
    result.attached += len(edits)
    result.unchanged += len(by_fish) - len(edits)
