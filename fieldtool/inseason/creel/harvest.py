"""Sport catch, harvest and effort from a stratified two-stage creel survey."""

import math

from fieldtool import clock
from fieldtool.inseason.creel.interviews import EFFORTS, boat_answers
from fieldtool.inseason.creel.results import CreelEstimate, StratumTotal
from fieldtool.inseason.creel.shortfalls import SampleReview
from fieldtool.inseason.creel.strata import Stratum, read_strata
from fieldtool.inseason.result import Question
from fieldtool.inseason.scope import logged
from fieldtool.inseason.severity import is_biased, would_mislead
from fieldtool.notices import Log, Notice, Option, Remedy, note, serious, serious_if
from fieldtool.stats.two_stage import Expansion, expand_strata, total_of_strata
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, whole

METHOD = "Stratified two-stage expansion: boats to periods, periods to whole strata; Student's t limits"


def creel(season: Season, question: Question) -> CreelEstimate:
    result = _estimate(season, question)
    if result.boats_blank:
        result.add(_blank_answers(season, question, result))
    return result


def _blank_answers(season: Season, question: Question, result: CreelEstimate) -> Notice:
    """A blank means not known, but a crew may leave one for a boat that caught nothing."""
    text = f"{counted(result.boats_blank, 'boat')} with {question.quantity} blank, taken as not interviewed."
    if question.quantity in EFFORTS or not result.estimate:
        return note("answer_blank", text)
    other = _estimate(season, question, blank_is_zero=True).estimate
    if other is None or whole(other) == whole(result.estimate):
        return note("answer_blank", text)
    # A crew that never writes a zero is likely to mean one, and wide limits do not excuse that bias.
    misleads = would_mislead(result, other) if result.has_zeros else is_biased(result, other)
    text += f" If blank means none, {whole(result.estimate)} would be {whole(other)}."
    return serious_if(misleads, "answer_blank", text, Remedy("Enter 0 for none.", Log("creel_interview")))


def _estimate(season: Season, question: Question, *, blank_is_zero: bool = False) -> CreelEstimate:
    result = CreelEstimate.begun(question, METHOD)
    result.quantity, result.subset = question.quantity, list(question.subset)
    if question.quantity in EFFORTS:
        result.species = None
    elif result.species is None:
        caught = logged(season, ["creel_interview"], "species", question.as_of)
        if len(caught) > 1:
            text = f"Anglers caught more than one species: {listed(caught)}."
            return result.refuse(note("choose_species", text, Remedy("Choose one.", Option("species"))))
        result.species = caught[0] if caught else None
    answers = boat_answers(season, question, result, blank_is_zero=blank_is_zero)
    if answers is None:
        return result

    strata = read_strata(season, question, answers)
    sampled = [stratum for stratum in strata if stratum.sampled]
    if not sampled:
        text = "No boat count has been logged yet. The estimate expands interviews to those counts."
        return result.refuse(note("no_records", text))
    if question.site and (shared := [stratum.name for stratum in sampled if len(stratum.sites) > 1]):
        text = f"Strata that span sites cannot be split by site: {listed(shared)}."
        return result.refuse(note("strata_span_sites", text, Remedy("Ask for all sites together.")))

    last_count = max(stratum.last_sampled for stratum in sampled)
    today = question.as_of or max(clock.now().date().isoformat(), last_count)
    expansions = _expand([stratum for stratum in sampled if not stratum.problem], today)
    result.by_stratum = {stratum.name: _row(stratum, expansions.get(stratum.name), today) for stratum in strata}
    if refusal := _no_total(sampled, expansions):
        return result.refuse(refusal)
    result.through = max(last_count, *(min(stratum.end_date or last_count, today) for stratum in sampled))
    _add_total(result, list(expansions.values()))
    SampleReview(result, strata, answers, today).add_notices()
    _explain(result)
    return result


def _expand(strata: list[Stratum], today: str) -> dict[str, Expansion]:
    """Nothing, if boats came in and none at all was interviewed."""
    periods = [period for stratum in strata for period in stratum.sampled.values()]
    if not strata or (any(period.boats for period in periods) and not any(period.answers for period in periods)):
        return {}
    expansions = expand_strata([stratum.sample_by(today) for stratum in strata])
    return {stratum.name: expansion for stratum, expansion in zip(strata, expansions, strict=True)}


def _row(stratum: Stratum, expansion: Expansion | None, today: str) -> StratumTotal:
    if expansion is None:
        problem = stratum.problem or "has no interview"
        return StratumTotal(periods=stratum.periods, sampled=len(stratum.sampled), problem=problem)
    return StratumTotal(
        estimate=expansion.estimate,
        se=math.sqrt(expansion.variance),
        periods=stratum.periods,
        sampled=len(stratum.sampled),
        periods_to_date=stratum.periods_by(today),
    )


def _no_total(sampled: list[Stratum], expansions: dict[str, Expansion]) -> Notice | None:
    if faulty := [f"{stratum.name} {stratum.problem}" for stratum in sampled if stratum.problem]:
        remedy = Remedy("Enter the right number of periods.", Log("creel_stratum"))
        return serious("stratum_faulty", f"No total: stratum {listed(faulty, 3)}.", remedy)
    if not expansions:
        return note("no_interviews", "No period has both a boat count and an interview yet.")
    return None


def _add_total(result: CreelEstimate, expansions: list[Expansion]) -> None:
    figure = total_of_strata(expansions)
    if figure.estimate:
        result.take(figure, at_least=min(figure.estimate, result.observed))
    else:
        result.estimate, result.se = figure.estimate, figure.se
        result.add(note("no_limits", "No interval: the samples show no spread to base one on."))


def _explain(result: CreelEstimate) -> None:
    result.explain(
        "A period's total is its boats x the mean of its interviews; a stratum's is its periods x their mean"
    )
    for name, row in result.by_stratum.items():
        if row.estimate is not None and row.periods_to_date:
            mean = row.estimate / row.periods_to_date
            result.explain(f"{name}: {row.periods_to_date} x {mean:,.2f} (from {row.sampled}) = {row.estimate:,.0f}")
    result.explain(
        f"Sum = {result.estimate:,.0f}; V = (1 - d/D) D^2 s1^2/d + (D/d) sum(M^2 (1 - m/M) s2^2/m) in each stratum"
    )
