"""Which periods of each creel stratum to sample."""

import hashlib
import math
from typing import Any

from fieldtool.forms.dates import days_from
from fieldtool.forms.names import fold_name, split_names
from fieldtool.forms.spec import Values
from fieldtool.inseason.result import Estimate, Question, begun, day_of
from fieldtool.store.season import Season

METHOD = "A simple random sample of each stratum's periods, the same on every laptop"
_USUAL_NAMES = {1: ["day"], 2: ["am", "pm"]}
MOST_PERIODS_A_DAY = 24


def schedule(season: Season, question: Question) -> Estimate:
    result = begun(question, METHOD)
    result.details = {"periods": []}
    strata = [row for row in season.rows("creel_stratum") if question.site in (None, row["site"])]
    if not strata:
        return result.refuse("No schedule: add a Creel stratum record, with its first and last day.")
    counts = season.select("creel_count", "stratum", "date", "period", through=question.as_of)
    done = {(fold_name(stratum), date, fold_name(period)) for stratum, date, period in counts}
    for stratum in strata:
        try:
            periods = _periods(stratum)
        except ValueError as problem:
            result.warnings.append(f"No schedule for {stratum['stratum']}: {problem}")
            continue
        wanted = min(len(periods), stratum["to_sample"] or max(2, math.ceil(len(periods) / 3)))
        name = fold_name(stratum["stratum"])
        result.explain(f"{stratum['stratum']}: the {wanted} of {len(periods)} periods with the lowest random keys")
        drawn = sorted(periods, key=lambda period: _random_key(season, name, *period))[:wanted]
        result.details["periods"] += [
            {"date": date, "period": period, "stratum": stratum["stratum"], "site": stratum["site"]}
            | {"done": (name, date, fold_name(period)) in done}
            for date, period in periods
            if (date, period) in drawn
        ]
    result.details["periods"].sort(key=lambda period: period["date"])
    return result


def _random_key(season: Season, *names: Any) -> bytes:
    """A hash, so that every laptop draws alike and asking for more periods keeps those already drawn."""
    return hashlib.sha256(repr([fold_name(season.project), *map(fold_name, names)]).encode()).digest()


def _periods(stratum: Values) -> list[tuple[str, str]]:
    if not (stratum["start_date"] and stratum["end_date"]):
        raise ValueError("give the stratum its first and last day.")
    weekdays = {"weekday": range(5), "weekend": range(5, 7)}.get(stratum["day_type"], range(7))
    days = [
        day
        for day in days_from(day_of(stratum["start_date"]), day_of(stratum["end_date"]))
        if day.weekday() in weekdays
    ]
    each_day = min(stratum["periods"] // max(len(days), 1), MOST_PERIODS_A_DAY)
    names = split_names(stratum["period_names"]) or _USUAL_NAMES.get(each_day, [str(n + 1) for n in range(each_day)])
    if len(days) * len(names) != stratum["periods"]:
        raise ValueError(
            f"its {len(days)} days do not make {stratum['periods']} periods. Check its days and period names."
        )
    return [(day.isoformat(), name) for day in days for name in names]
