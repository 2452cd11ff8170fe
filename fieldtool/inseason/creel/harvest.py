"""Sport catch, harvest and effort from a stratified two-stage creel survey."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace

from fieldtool import clock, stats
from fieldtool.forms.names import fold_name
from fieldtool.inseason.creel.interviews import EFFORTS, PeriodKey, boat_answers, period_key
from fieldtool.inseason.creel.results import CreelEstimate, StratumTotal
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import logged
from fieldtool.notices import Log, Notice, Option, Remedy, note, serious
from fieldtool.stats.limits import t_quantile
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

METHOD = "Stratified two-stage expansion: boats to periods, periods to whole strata; Student's t limits"


@dataclass
class _Stratum:
    name: str
    periods: int | None
    boats: list[int] = field(default_factory=list)
    interviews: list[list[float]] = field(default_factory=list)
    sites: set[str] = field(default_factory=set)


def creel(season: Season, question: Question) -> CreelEstimate:
    result = CreelEstimate.begun(question, METHOD)
    result.quantity, result.subset = question.quantity, list(question.subset)
    if question.quantity in EFFORTS:
        result.species = None
    elif result.species is None:
        caught = logged(season, ["creel_interview"], "species", question.as_of)
        if len(caught) > 1:
            return result.refuse(
                note(
                    "choose_species",
                    f"Anglers caught more than one species: {listed(caught)}.",
                    Remedy("Choose one.", Option("species")),
                )
            )
        result.species = caught[0] if caught else None
    answers = boat_answers(season, question, result)
    if answers is None:
        return result
    strata = _strata(season, question, answers, result)
    if not strata:
        return result.refuse(
            note("no_records", "No boat count has been logged yet. The estimate expands interviews to those counts.")
        )
    if shared := [stratum.name for stratum in strata if question.site and len(stratum.sites) > 1]:
        return result.refuse(
            note(
                "strata_span_sites",
                f"Strata that span sites cannot be split by site: {listed(shared)}.",
                Remedy("Choose no site."),
            )
        )
    by_stratum = result.by_stratum = {stratum.name: _expand(stratum) for stratum in strata}
    if broken := [f"{name} {row.problem}" for name, row in by_stratum.items() if row.problem and row.sampled]:
        return result.refuse(
            serious(
                "stratum_faulty",
                f"No total: stratum {listed(broken, 3)}.",
                Remedy("Enter its periods.", Log("creel_stratum")),
            )
        )
    expanded = [row for row in by_stratum.values() if row.estimate is not None]
    if not expanded:
        return result.refuse(note("no_interviews", "No period has both a boat count and an interview yet."))
    result.estimate = sum(row.estimate or 0 for row in expanded)
    _explain(strata, result)
    result.add(*_under_way(season, question, by_stratum))
    if unsampled := [name for name, row in by_stratum.items() if not row.sampled]:
        result.add(
            note("stratum_not_sampled", f"The total leaves out strata with no usable period: {listed(unsampled)}.")
        )
    if no_variance := [name for name, row in by_stratum.items() if row.sampled and row.se is None]:
        result.add(note("no_limits", f"No interval: too few periods or interviews in {listed(no_variance)}."))
    else:
        _add_interval(expanded, result)
    return result


def _strata(
    season: Season, question: Question, answers: dict[PeriodKey, list[float]], result: CreelEstimate
) -> list[_Stratum]:
    declared = season.rows("creel_stratum")
    strata = {fold_name(row["stratum"]): _Stratum(row["stratum"], row["periods"]) for row in declared}
    counts = [row for row in season.rows("creel_count") if row["date"] <= (question.as_of or row["date"])]
    result.through = max((row["date"] for row in counts), default=None)
    findings: dict[str, list[PeriodKey]] = defaultdict(list)
    for row in counts:
        stratum = strata.setdefault(fold_name(row["stratum"]), _Stratum(row["stratum"], None))
        stratum.sites.add(row["site"])
        period = period_key(row)
        values = answers.get(period, [])
        if question.site not in (None, row["site"]):
            continue
        if row["boats"] and not values:
            findings["with boats but no interview, taken as not sampled"].append(period)
            continue
        if len(values) > row["boats"]:
            findings["with more interviews than boats; the interviews are taken as all the boats"].append(period)
        stratum.boats.append(max(row["boats"], len(values)))
        stratum.interviews.append(values)
    findings["with interviews but no boat count, left out"] = sorted(answers.keys() - map(period_key, counts))
    for finding, periods in findings.items():
        if periods:
            where = listed((f"{short_date(date)} {site} {period}" for date, site, period in periods), 3)
            result.add(note("periods_unmatched", f"{counted(len(periods), 'period')} {finding}: {where}."))
            if "more interviews" not in finding:
                result.leave_out(f"Periods {finding}", (f"{short_date(date)} {period}" for date, _, period in periods))
    return [s for s in strata.values() if question.site in (None, *s.sites)] if counts else []


def _under_way(season: Season, question: Question, by_stratum: dict[str, StratumTotal]) -> list[Notice]:
    today = question.as_of or clock.now().date().isoformat()
    ends = season.select("creel_stratum", "stratum", "end_date")
    names = [name for name, end in ends if end and end > today and name in by_stratum and by_stratum[name].sampled]
    return (
        [note("under_way", f"Still under way, and expanded to periods that are yet to come: {listed(names)}.")]
        if names
        else []
    )


def _expand(stratum: _Stratum) -> StratumTotal:
    sampled = len(stratum.boats)
    row = StratumTotal(periods=stratum.periods, sampled=sampled)
    if not sampled:
        return replace(row, problem="has no usable period")
    if stratum.periods is None:
        return replace(row, problem="needs a Creel stratum record saying how many periods it holds")
    if sampled > stratum.periods:
        return replace(row, problem=f"has {sampled} periods sampled but is said to hold {stratum.periods}")
    variance = stats.two_stage_variance(stratum.periods, stratum.boats, stratum.interviews)
    estimate = stats.two_stage_estimate(stratum.periods, stratum.boats, stratum.interviews)
    return replace(row, estimate=estimate, se=None if variance is None else math.sqrt(variance))


def _add_interval(strata: list[StratumTotal], result: CreelEstimate) -> None:
    """Degrees of freedom by Satterthwaite's rule. The lower limit is never under what was seen."""
    total = sum(row.estimate or 0 for row in strata)
    variance = sum((row.se or 0) ** 2 for row in strata)
    result.se = math.sqrt(variance)
    if variance:
        freedom = variance**2 / sum((row.se or 0) ** 4 / max(row.sampled - 1, 1) for row in strata)
        reach = t_quantile(freedom) * result.se
        result.lower, result.upper = max(total - reach, min(total, result.observed)), total + reach
    else:
        result.add(note("no_limits", "No interval: the samples show no spread to base one on."))


def _explain(strata: list[_Stratum], result: CreelEstimate) -> None:
    result.explain(
        "A period's total is its boats x the mean of its interviews; a stratum's is its periods x their mean"
    )
    for stratum in strata:
        row = result.by_stratum[stratum.name]
        if row.estimate is not None and row.periods:
            mean = row.estimate / row.periods
            result.explain(f"{stratum.name}: {row.periods} x {mean:,.2f} (from {row.sampled}) = {row.estimate:,.0f}")
    result.explain(
        f"Sum = {result.estimate:,.0f}; V = (1 - d/D) D^2 s1^2/d + (D/d) sum(M^2 (1 - m/M) s2^2/m) in each stratum"
    )
