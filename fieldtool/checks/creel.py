"""Interviews against their boat count, and counts and catches against the rest of the survey."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fieldtool.checks.flag import Flag, Records, flag, without
from fieldtool.forms.names import fold_name, split_names
from fieldtool.forms.spec import Form, Values
from fieldtool.store.supposing import Amendment
from fieldtool.wording import counted, short_date

FEWEST_OTHER_PERIODS, FEWEST_OTHER_BOATS = 3, 10
# Busy days are ordinary, so a count must be many times any other; fewer times if its interviews also belie it.
BUSY_FACTOR, BUSY_FACTOR_IF_FEW_INTERVIEWED = 5, 2
LEAST_SLIPPED_BOATS = 20
# An answer is flagged from this size, if it is also CATCH_FACTOR times what 95% of the other boats stay within.
LEAST_SLIPPED_ANSWER = {"kept": 10, "released": 10, "hours": 40}
CATCH_FACTOR = {"kept": 2, "released": 3, "hours": 3}  # bag limits keep the first within bounds
# Two sheets with fewer different answers may agree by chance, as may two smaller counts.
FEWEST_TELLING_ANSWERS, LEAST_TELLING_BOATS = 4, 10
# A stratum is flagged if it claims this many times the periods that its days and the counts' period names make.
PERIODS_FACTOR = 5


def same_period(records: Records, form: str, row: Values) -> list[Values]:
    return [other for other in records.having(form, "date", row["date"]) if _period(other) == _period(row)]


def more_interviews_than_boats(records: Records, _form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    count_form, interview_form = records.season.form("creel_count"), records.season.form("creel_interview")
    for row in _one_of_each_period(rows):
        interviews = same_period(records, "creel_interview", row)
        boats = list(_by_boat(interviews).values())
        for count in same_period(records, "creel_count", row):
            if len(boats) <= count["boats"]:
                continue
            if len(boats) - count["boats"] > max(1, len(boats) / 4):  # too many to be strays: the count lost a digit
                if_wrong = [Amendment(count_form.name, count["id"], {"boats": max(10 * count["boats"], len(boats))})]
            else:
                if_wrong = without(interview_form, [line for boat in boats[count["boats"] :] for line in boat])
            problem = f"{len(boats)} boats were interviewed, but the count has only {count['boats']} boats."
            found = flag("more_interviews_than_boats", count_form, [count], problem, problem, if_wrong=if_wrong)
            found.records += [interview["id"] for interview in interviews]
            yield found


def interview_beyond_count(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """The count's flag, raised as an interview is typed. Estimates weigh it once, with the counts."""
    return more_interviews_than_boats(records, form, rows)


def sheet_typed_twice(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """A period's interviews, entered again under another period, site or day."""
    sheets = defaultdict(list)
    for row in records.having(form.name, "date", *_days_around(rows)):
        sheets[_period(row)].append(row)
    first_with: dict[tuple[str, ...], Values] = {}
    for _, sheet in sorted(sheets.items()):
        answers = tuple(sorted(repr([row[name] for name in ("species", *LEAST_SLIPPED_ANSWER)]) for row in sheet))
        first = first_with.setdefault(answers, sheet[0])
        if first is not sheet[0] and len(set(answers)) >= FEWEST_TELLING_ANSWERS:
            counts = same_period(records, "creel_count", sheet[0])
            if_wrong = [*without(form, sheet), *without(records.season.form("creel_count"), counts)]
            problem = f"The interviews repeat those of {short_date(first['date'])} {first['site']} {first['period']}."
            yield flag("sheet_typed_twice", form, sheet, problem, answers, if_wrong=if_wrong)


def count_typed_twice(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    """A copy under another period or day is known by having no interviews of its own."""
    large = [row for row in rows if row["boats"] >= LEAST_TELLING_BOATS]
    interviewed = _boats_interviewed(records) if large else Counter()
    for row in large:
        if interviewed[_period(row)]:
            continue
        for other in records.having(form.name, "date", *_days_around([row])):
            if (other["site"], other["boats"]) == (row["site"], row["boats"]) and interviewed[_period(other)]:
                problem = (
                    f"{row['boats']} boats with no interview repeats the count of "
                    f"{short_date(other['date'])} {other['period']}."
                )
                yield flag(
                    "count_typed_twice", form, [row, other], problem, row["boats"], if_wrong=without(form, [row])
                )


def periods_beyond_days(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    counts = records.all("creel_count")
    for row in rows:
        if not (row["start_date"] and row["end_date"]):
            continue
        names = split_names(row["period_names"])
        if not names and len(counts) <= FEWEST_OTHER_PERIODS:
            continue
        sites = {count["site"] for count in counts if fold_name(count["stratum"]) == fold_name(row["stratum"])}
        each_day = len(names or {fold_name(count["period"]) for count in counts}) * len(sites)
        days = (dt.date.fromisoformat(row["end_date"]) - dt.date.fromisoformat(row["start_date"])).days + 1
        if row["day_type"] == "weekend":
            days = max(2, round(days * 2 / 7))
        if sites and row["periods"] >= PERIODS_FACTOR * days * each_day:
            problem = f"{row['periods']} periods is too many for {counted(days, 'day')} of {each_day} each."
            if_wrong = [Amendment(form.name, row["id"], {"periods": days * each_day})]
            yield flag("periods_beyond_days", form, [row], problem, row["periods"], days, if_wrong=if_wrong)


def hours_disagree(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for period in _one_of_each_period(rows):
        timed = [row for row in same_period(records, form.name, period) if row["hours"] is not None]
        for lines in _by_boat(timed).values():
            hours = sorted({row["hours"] for row in lines})
            if len(hours) > 1:
                problem = (
                    f"The boat's angler-hours differ between its species: {' and '.join(f'{h:g}' for h in hours)}."
                )
                yield flag("hours_disagree", form, lines[::-1], problem, problem)


def boats_far_above_others(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    large = [row for row in rows if row["boats"] >= LEAST_SLIPPED_BOATS]
    interviewed = _boats_interviewed(records) if large else Counter()
    for row in large:
        boats, asked = row["boats"], interviewed[_period(row)]
        if asked > boats // 10:  # too many for the count to have been a tenth of this
            continue
        others = sorted(
            (other["boats"], interviewed[_period(other)])
            for other in records.having(form.name, "site", row["site"])
            if other["id"] != row["id"]
        )
        if problem := _why_too_many(boats, asked, others):
            if_wrong = [Amendment(form.name, row["id"], {"boats": boats // 10})]
            yield flag("boats_far_above_others", form, [row], problem, boats, if_wrong=if_wrong)


def _why_too_many(boats: int, asked: int, others: list[tuple[int, int]]) -> str | None:
    """`others` are the site's other periods, each as its boats and those interviewed, busiest last."""
    if len(others) < FEWEST_OTHER_PERIODS:
        return None
    most_boats, asked_then = others[-1]
    is_belied = asked > 0 and 3 * asked_then >= most_boats
    if boats > most_boats * (BUSY_FACTOR_IF_FEW_INTERVIEWED if is_belied else BUSY_FACTOR):
        return f"{boats} boats is far above the site's next highest count, {most_boats}."
    # One interview or none is a crew too busy to ask. A few are what a quiet period gives.
    busy = [theirs for other_boats, theirs in others if 3 * other_boats >= boats]
    if asked > 1 and len(busy) >= FEWEST_OTHER_PERIODS and min(busy) > 2 * asked:
        return f"{boats} boats but only {asked} interviews; other busy periods have {min(busy)} or more."
    return None


def answer_far_above_others(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for name, least in LEAST_SLIPPED_ANSWER.items():
        large = defaultdict(list)
        for row in rows:
            if (row[name] or 0) >= least:
                large[None if name == "hours" else row["species"]].append(row)
        for species, suspects in large.items():
            answers = records.season.select(form.name, "id", "species", name)
            if len(answers) <= FEWEST_OTHER_BOATS:
                continue
            ranked = sorted((value, id_) for id_, caught, value in answers if value and species in (None, caught))
            for row in suspects:
                usual = _usual_most(ranked, row["id"])
                if row[name] > CATCH_FACTOR[name] * usual:
                    problem = f"{form.fields[name].label} {row[name]:g} is far above other boats' {usual:g} or less."
                    if_wrong = [Amendment(form.name, row["id"], {name: row[name] // 10})]
                    yield flag("answer_far_above_others", form, [row], problem, name, row[name], if_wrong=if_wrong)


def _usual_most(ranked: list[tuple[float, str]], record: str) -> float:
    """The 95th percentile of the answers above zero, passing over this record's."""
    at = int(0.95 * (len(ranked) - 1))
    others = [value for value, other in ranked[max(at - 1, 0) : at + 1] if other != record]
    return max(others, default=1)


def _days_around(rows: Sequence[Values]) -> list[str]:
    days = {dt.date.fromisoformat(row["date"]) + dt.timedelta(days=step) for row in rows for step in (-1, 0, 1)}
    return sorted(day.isoformat() for day in days)


def _period(row: Values) -> tuple[str, str, str]:
    return row["date"], row["site"], fold_name(row["period"])


def _one_of_each_period(rows: Sequence[Values]) -> list[Values]:
    return list({_period(row): row for row in rows}.values())


def _by_boat(interviews: Sequence[Values]) -> dict[str, list[Values]]:
    boats = defaultdict(list)
    for row in interviews:
        boats[fold_name(row["boat"])].append(row)
    return boats


def _boats_interviewed(records: Records) -> Counter[tuple[str, str, str]]:
    rows = records.season.select("creel_interview", "date", "site", "period", "boat")
    boats = {(date, site, fold_name(period), fold_name(boat)) for date, site, period, boat in rows}
    return Counter(boat[:3] for boat in boats)


OF_COUNTS = (more_interviews_than_boats, boats_far_above_others, count_typed_twice)
OF_ANSWERS = (answer_far_above_others, sheet_typed_twice)
