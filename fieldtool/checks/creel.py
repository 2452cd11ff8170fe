"""Interviews against their boat count."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fieldtool.checks.flag import Flag, Records, flag
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Form, Values


def same_period(records: Records, form: str, row: Values) -> list[Values]:
    return [
        other
        for other in records.having(form, "date", row["date"])
        if other["site"] == row["site"] and fold_name(other["period"]) == fold_name(row["period"])
    ]


def more_interviews_than_boats(records: Records, _form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    count_form = records.season.form("creel_count")
    for row in {(row["date"], row["site"], fold_name(row["period"])): row for row in rows}.values():
        interviews = same_period(records, "creel_interview", row)
        boats = len({fold_name(interview["boat"]) for interview in interviews})
        for count in same_period(records, "creel_count", row):
            if boats > count["boats"]:
                problem = f"{boats} boats were interviewed, but the count has only {count['boats']} boats."
                found = flag("more_interviews_than_boats", count_form, [count], problem, problem)
                found.records += [interview["id"] for interview in interviews]
                yield found


def hours_disagree(records: Records, form: Form, rows: Sequence[Values]) -> Iterator[Flag]:
    for period in {(row["date"], row["site"], fold_name(row["period"])): row for row in rows}.values():
        boats = defaultdict(list)
        for row in same_period(records, form.name, period):
            if row["hours"] is not None:
                boats[fold_name(row["boat"])].append(row)
        for own in boats.values():
            if len(hours := sorted({row["hours"] for row in own})) > 1:
                problem = (
                    f"The boat's angler-hours differ between its species: {' and '.join(f'{h:g}' for h in hours)}."
                )
                yield flag("hours_disagree", form, own[::-1], problem, problem)
