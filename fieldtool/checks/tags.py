"""Numbered tags, between marking and recovery."""

from collections.abc import Iterator, Sequence
from string import digits

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.spec import Form, Values
from fieldtool.forms.values import as_display
from fieldtool.wording import listed, short_date

SUGGESTIONS = 3


def applied_twice(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for tag in dict.fromkeys(row["tag"] for row in rows if row["tag"]):
        uses = [row for row in records.having("marking", "tag", tag) if row["fate"] in ("marked", "void")]
        if len(uses) > 1 and any(row["fate"] == "marked" for row in uses):
            where = listed(
                f"{short_date(row['date'])} at {row['site']}{' (void)' * (row['fate'] == 'void')}" for row in uses
            )
            yield flag("tag_applied_twice", form, uses[::-1], f"Tag {tag} was applied more than once: {where}.", tag)


def against_marking(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    tolerance = records.settings.get("length_tolerance_pct") / 100
    for found in rows:
        if not (tag := found["tag"]):
            continue
        marks = marking_records(records, tag)
        if not marks:
            near = near_misses(records, found)
            hint = (
                f"Could it be {' or '.join(near)}?"
                if near
                else "Read it again, or its marking record is still to come."
            )
            yield flag(
                "tag_never_applied", form, [found], f"Tag {tag} was never applied to a released fish. {hint}", tag
            )
            continue
        mark = min(marks, key=lambda mark: len(_disagreements(mark, found, tolerance)))
        if found["date"] < marks[0]["date"]:
            problem = f"Tag {tag} was recovered on {found['date']}, before it was applied on {marks[0]['date']}."
            yield flag("tag_recovered_early", form, [found], problem, problem)
        if differences := _disagreements(mark, found, tolerance):
            problem = f"Tag {tag} disagrees with its marking record: {'; '.join(differences)}."
            yield flag("tag_disagrees", form, [found], problem, problem)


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
            len(_disagreements(mark, found, tolerance)) + (mark["date"] > found["date"]) + (mark["tag"] in recovered)
        )
        return against, mark["tag"] not in swaps | zeros, length_gap, mark["tag"]

    return list(dict.fromkeys(mark["tag"] for mark in sorted(marks, key=unlikeliness)))[:SUGGESTIONS]


def _disagreements(mark: Values, found: Values, tolerance: float) -> list[str]:
    def differs(name: str) -> bool:
        one, other = mark[name], found[name]
        if name == "length_mm":
            comparable = len({mark["length_type"], found["length_type"]} - {None}) < 2
            return bool(comparable and one and other and abs(one - other) > tolerance * one)
        return len({one, other} - {None, "U"}) == 2

    return [
        f"{name} was {as_display(mark[name])}, now {as_display(found[name])}"
        for name in ("species", "sex", "length_mm")
        if differs(name)
    ]
