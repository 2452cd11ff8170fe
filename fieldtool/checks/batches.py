"""Marking and recovery records typed twice. Fish have no key, so only their likeness shows it."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any

from fieldtool.checks.flag import Flag, Records, flag, without
from fieldtool.forms.spec import Form, Values
from fieldtool.wording import counted, date_span

# Fewer fish than this are alike by chance, and move no estimate far.
FEWEST_FISH, FEWEST_LENGTHS = 5, 4
# A crew that repeats the same count on this many days is tallying in lots of that size.
HABIT_DAYS = 3
_DESCRIPTION = ("tag", "count", "age", "length_mm", "sex", "size_class", "gear", "condition", "secondary_mark")
_ALIKE_IN = {"marking": (*_DESCRIPTION, "fate", "experiment"), "recovery": (*_DESCRIPTION, "seen_before")}
_KIND_OF: dict[str, Callable[[Values], tuple[Any, ...]]] = {
    form: itemgetter(*names) for form, names in _ALIKE_IN.items()
}
# All that the checks of counts read, which is under half of these long, wide logs.
COLUMNS = {form: ("id", "date", "site", "species", *names) for form, names in _ALIKE_IN.items()}

Kind = tuple[Any, ...]
Sheet = dict[Kind, list[Values]]  # one day's rows of a site and species


def batch_entered_twice(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for date in dict.fromkeys(row["date"] for row in rows if _is_batch(row)):
        for same in _repeated(form, filter(_is_batch, records.having(form.name, "date", date))):
            count = same[0]["count"]
            habit = {twins[0]["date"] for twins in _repeated(form, records.having(form.name, "count", count))}
            if len(habit) < HABIT_DAYS:
                times = "twice" if len(same) == 2 else f"{len(same)} times"
                problem = f"A count of {count:,} is entered {times} at {same[0]['site']}."
                yield flag("batch_entered_twice", form, same[::-1], problem, count, if_wrong=without(form, same[1:]))


def sheet_entered_twice(_records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """Whole days typed again, under their own dates or the next morning's."""
    logs: dict[tuple[str, str], dict[str, Sheet]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    kind_of = _KIND_OF[form.name]
    for row in rows:
        logs[row["site"], row["species"]][row["date"]][kind_of(row)].append(row)
    for sheets in logs.values():
        if copies := [row for sheet in sheets.values() for row in _second_half(sheet)]:
            yield _sheet_flag(form, copies, "entered twice")
        if copies := _copied_forward(form, sheets):
            yield _sheet_flag(form, copies, "the same as the day before's")


def _sheet_flag(form: Form, copies: list[Values], how: str) -> Flag:
    fish, days = sum(row["count"] for row in copies), date_span(copies[0]["date"], copies[-1]["date"])
    problem = f"{counted(fish, 'fish', 'fish')} at {copies[0]['site']}, {days}, are {how}."
    return flag("sheet_entered_twice", form, copies, problem, how, if_wrong=without(form, copies))


def _second_half(sheet: Sheet) -> list[Values]:
    """Its batches are flagged one by one, as they are typed."""
    if any(len(same) % 2 for same in sheet.values()):
        return []
    copies = [row for same in sheet.values() for row in same[len(same) // 2 :] if not _is_batch(row)]
    return copies if _is_distinctive(copies) else []


def _copied_forward(form: Form, sheets: dict[str, Sheet]) -> list[Values]:
    copies: list[Values] = []
    copied_in: dict[str, Counter[Kind]] = defaultdict(Counter)
    for date in sorted(sheets):
        next_date = (dt.date.fromisoformat(date) + dt.timedelta(days=1)).isoformat()
        following = sheets.get(next_date, {})
        if date not in copied_in and not sheets[date].keys() <= following.keys():
            continue
        own = Counter({kind: len(same) for kind, same in sheets[date].items()}) - copied_in[date]
        if not own or any(len(following.get(kind, ())) < times for kind, times in own.items()):
            continue
        again = [row for kind, times in own.items() for row in following[kind][-times:]]
        # Two days' tallies may be equal. A day with its own tally and yesterday's too is another matter.
        batches = [row for row in again if _is_batch(row) and row["count"] >= 2 * FEWEST_FISH]
        if _is_distinctive(again) or any(_has_fellow(form, row, following) for row in batches):
            copies += again
            copied_in[next_date] = own
    return copies


def _has_fellow(form: Form, batch: Values, sheet: Sheet) -> bool:
    """Whether the sheet has a different tally of the same sort of fish."""
    others = (row for same in sheet.values() for row in same if _is_batch(row) and row["count"] != batch["count"])
    return any(_kind(form, row | {"count": batch["count"]}) == _kind(form, batch) for row in others)


def _is_distinctive(rows: list[Values]) -> bool:
    """Whether these rows would hardly recur by chance, and hold enough fish without tags to matter."""
    untagged = [row for row in rows if not row["tag"]]
    if sum(row["count"] for row in untagged) < FEWEST_FISH:
        return False
    measured = {(row["length_mm"], row["sex"]) for row in untagged if row["length_mm"]}
    return len(untagged) < len(rows) or len(measured) >= max(FEWEST_LENGTHS, len(untagged) / 2)


def _is_batch(row: Values) -> bool:
    return not row["tag"] and (row["count"] or 0) >= FEWEST_FISH


def _kind(form: Form, row: Values) -> Kind:
    return _KIND_OF[form.name](row)


def _repeated(form: Form, rows: Iterable[Values]) -> list[list[Values]]:
    alike = defaultdict(list)
    for row in rows:
        alike[row["date"], row["site"], row["species"], _kind(form, row)].append(row)
    return [same for same in alike.values() if len(same) > 1]
