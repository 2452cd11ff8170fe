"""Numbered tags, between marking and recovery."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from string import digits

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.spec import Form, Values
from fieldtool.inseason.marks.tag_matching import NEVER_APPLIED, disagreements, mismatches
from fieldtool.store import queries
from fieldtool.store.season import Season
from fieldtool.wording import listed, short_date

SUGGESTIONS = 3


def applied_twice(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for tag in dict.fromkeys(row["tag"] for row in rows if row["tag"]):
        uses = [row for row in records.having("marking", "tag", tag) if row["fate"] in ("marked", "void")]
        if len(uses) > 1 and any(row["fate"] == "marked" for row in uses):
            where = listed(
                f"{short_date(row['date'])} at {row['site']}{' (void)' if row['fate'] == 'void' else ''}"
                for row in uses
            )
            yield flag("tag_applied_twice", form, uses[::-1], f"Tag {tag} was applied more than once: {where}.", tag)


def against_marking(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    tolerance = records.settings.get("length_tolerance_pct") / 100
    is_batch_marked = cache(partial(_is_batch_marked, records.season))
    for found in rows:
        if not found["tag"]:
            continue
        for check, problem, evidence, _ in mismatches(found, marking_records(records, found["tag"]), tolerance):
            if check != NEVER_APPLIED:
                yield flag(check, form, [found], problem, evidence)
            elif not is_batch_marked(found["species"]):
                yield flag(check, form, [found], f"{problem} {_hint(records, found)}", evidence)


def entered_twice(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for tag, date, site in dict.fromkeys((row["tag"], row["date"], row["site"]) for row in rows if row["tag"]):
        found = records.having(form.name, "tag", tag)
        same = [row for row in found if (row["date"], row["site"]) == (date, site) and not row["seen_before"]]
        if len(same) > 1:
            problem = f"Tag {tag} is entered twice here on one day. It counts once; delete one, or mark it Seen before."
            yield flag("tag_entered_twice", form, same[::-1], problem, tag)


def marking_records(records: Records, *tags: str) -> list[Values]:
    return [row for row in records.having("marking", "tag", *tags) if row["fate"] == "marked"]


def near_misses(records: Records, found: Values) -> list[str]:
    """Applied tags one slip away. Tags run in sequence, so many are; those on the likeliest fish come first."""
    tag = found["tag"]
    swaps = {tag[:at] + tag[at + 1] + tag[at] + tag[at + 2 :] for at in range(len(tag) - 1)}
    zeros = {"0" * number + tag.lstrip("0") for number in range(5)}
    others = {
        tag[:at] + digit + tag[at + cut :] for at in range(len(tag) + 1) for digit in ("", *digits) for cut in (0, 1)
    }
    marks = marking_records(records, *sorted((swaps | zeros | others) - {tag}))
    recovered = {row["tag"] for row in records.having("recovery", "tag", *(mark["tag"] for mark in marks))}
    tolerance = records.settings.get("length_tolerance_pct") / 100

    def unlikeliness(mark: Values) -> tuple[object, ...]:
        length_gap = abs(mark["length_mm"] - found["length_mm"]) if mark["length_mm"] and found["length_mm"] else 0
        against = (
            len(disagreements(mark, found, tolerance)) + (mark["date"] > found["date"]) + (mark["tag"] in recovered)
        )
        return against, mark["tag"] not in swaps | zeros, length_gap, mark["tag"]

    return list(dict.fromkeys(mark["tag"] for mark in sorted(marks, key=unlikeliness)))[:SUGGESTIONS]


def _hint(records: Records, found: Values) -> str:
    if near := near_misses(records, found):
        return f"Could it be {' or '.join(near)}?"
    return "Read it again, or its marking record is still to come."


def _is_batch_marked(season: Season, species: str) -> bool:
    """Its marks were logged with no numbers, so there is nothing to check a tag against."""
    marking = season.form("marking")
    marks = {"species": species, "fate": "marked", "experiment": "abundance"}
    if queries.latest(season, marking, 1, having="tag", **marks):
        return False
    return bool(queries.latest(season, marking, 1, having=None, **marks))
