"""Catch for each unit of effort, in the logs that record one."""

from collections import defaultdict
from typing import Any

from fieldtool.inseason.result import Estimate, Question, begun
from fieldtool.inseason.scope import logged, settle
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

METHOD = "All the catch over all the effort, in the records that give both. An index, not a number of fish"
# Each log's measures of effort, with the word for one unit.
EFFORTS = {
    "fish_wheel": {"hours": "hour"},
    "gillnet": {"hours": "hour", "drifts": "drift"},
    "minnow_trap": {"traps": "trap"},
    "fyke": {"hours": "hour"},
}


def cpue(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    chosen = {"species": question.species, "site": question.site}
    forms = [form for form in EFFORTS if logged(season, [form], "species", question.as_of, **chosen)]
    form = question.form or next(iter(forms), None)
    result.details = {"form": form, "unit": None, "catch": None, "effort": None, "series": []}
    if not question.form and len(forms) > 1:
        result.warnings.append(f"This is the {form} log. Choose {' or '.join(forms[1:])} with --form.")
    if not settle(season, [form] if form else list(EFFORTS), result, one_site=False) or not form:
        return result
    rows = [
        row
        for row in season.rows(form, species=result.species, site=result.site)
        if row["date"] <= (question.as_of or "9")
    ]
    measure = max(EFFORTS[form], key=lambda name: sum(bool(row[name]) for row in rows))
    days: dict[str, dict[str, Any]] = defaultdict(lambda: {"catch": 0, "effort": 0})
    lacking = []
    for row in rows:
        count = row["count"] if row.get("expanded_count") is None else row["expanded_count"]
        if row[measure] and count is not None:
            days[row["date"]]["catch"] += count
            days[row["date"]]["effort"] += row[measure]
        elif row[measure] is None or count is None:
            lacking.append(short_date(row["date"]))
    if lacking:
        result.warnings.append(
            f"{counted(len(lacking), 'record')} left out for want of {measure} or a count: {listed(lacking, 3)}."
        )
        result.leave_out(f"No {measure} or no count", lacking)
    if not days:
        return result.refuse(f"No estimate: no record gives its {measure}.")
    catch, effort = (sum(day[part] for day in days.values()) for part in ("catch", "effort"))
    series = [{"date": date, **day, "cpue": day["catch"] / day["effort"]} for date, day in days.items()]
    result.details |= {"unit": EFFORTS[form][measure], "catch": catch, "effort": effort, "series": series}
    result.estimate = catch / effort
    result.explain(f"Catch / effort = {catch:,.0f} / {effort:,.6g} {measure} = {result.estimate:.3g}")
    return result
