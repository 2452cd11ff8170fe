"""A creel survey's estimates, and its schedule."""

from collections.abc import Sequence
from dataclasses import replace

from fieldtool.estimates.declaration import Amount, BriefLine, Estimator, Offer, amount_of
from fieldtool.estimates.sources import CHAPELL
from fieldtool.inseason.creel.harvest import creel
from fieldtool.inseason.creel.results import CreelEstimate, StratumTotal
from fieldtool.inseason.creel.schedule import Schedule, schedule
from fieldtool.inseason.result import Limits, Question, day_of
from fieldtool.views.parts import Table, View, date, side_by_side
from fieldtool.views.words import NO_ESTIMATE, bracketed_limits
from fieldtool.wording import counted, whole

_EFFORT_UNITS = {"hours": "angler-hours", "salmon_hours": "salmon-hours"}


def _unit(quantity: str, subset: Sequence[str]) -> str:
    return " ".join([*subset, _EFFORT_UNITS.get(quantity, quantity)])


def _creel_view(result: CreelEstimate) -> View:
    if not result.by_stratum:
        return View()
    fact = f"{whole(result.observed)} reported in {counted(result.boats_interviewed, 'interview')}"
    if result.se is not None:
        fact += f"; SE {whole(result.se)}"
    rows = [
        [name, _periods(total), whole(total.sampled), whole(total.estimate), whole(total.se)]
        for name, total in result.by_stratum.items()
    ]
    table = Table("By stratum", ["Stratum", "Periods", "Sampled", "Estimate", "SE"], rows)
    plotted = _unit(result.quantity, result.subset)
    if result.quantity not in _EFFORT_UNITS:
        plotted = f"fish {plotted}"
    bars = {name: _one_se_each_way(total) for name, total in result.by_stratum.items()}
    return View([fact], [table], [side_by_side(f"{plotted.capitalize()} in each stratum", bars, "one SE each way")])


def _periods(total: StratumTotal) -> str:
    if total.periods_to_date in (None, total.periods):
        return whole(total.periods)
    return f"{whole(total.periods_to_date)} of {whole(total.periods)}"


def _one_se_each_way(total: StratumTotal) -> Limits:
    if total.estimate is None or total.se is None:
        return Limits(total.estimate)
    return Limits(total.estimate, total.se, max(0, total.estimate - total.se), total.estimate + total.se)


def _creel_headline(result: CreelEstimate) -> str:
    unit = _unit(result.quantity, result.subset)
    if result.estimate is not None:
        return f"{whole(result.estimate)} {unit}{bracketed_limits(result)}"
    if result.boats_interviewed:
        return f"{NO_ESTIMATE} ({whole(result.observed)} {unit} by {counted(result.boats_interviewed, 'boat')})"
    return NO_ESTIMATE


def _creel_amount(result: CreelEstimate) -> Amount | None:
    counts = _unit(result.quantity, result.subset)
    if result.quantity not in _EFFORT_UNITS:
        counts += " by anglers"
    return amount_of(result, counts, result.through)


def _schedule_view(result: Schedule) -> View:
    if not result.periods:
        return View()
    rows = [
        [
            f"{day_of(period.date):%a} {date(period.date)}",
            period.period,
            period.site or "-",
            period.stratum,
            "done" if period.done else "",
        ]
        for period in result.periods
    ]
    last_done = max((at for at, period in enumerate(result.periods) if period.done), default=0)
    return View(tables=[Table("Periods to sample", ["Date", "Period", "Site", "Stratum", "Counted"], rows, last_done)])


def _schedule_headline(result: Schedule) -> str:
    done = [period.done for period in result.periods]
    return f"{sum(done)} of {counted(len(done), 'period')} counted" if done else NO_ESTIMATE


def _creel_questions(offer: Offer) -> list[Question]:
    questions = []
    for asked in offer.usual:
        questions.append(asked)
        if offer.every_way:
            here = {"species": asked.species, "site": asked.site}
            recorded = {
                ("charter",): offer.has("creel_interview", "charter"),
                ("large",): offer.has("creel_interview", "kept_small", **here),
                ("wild", "mature"): offer.has("sample", "maturity", **here),
            }
            questions += [replace(asked, subset=subset) for subset, known in recorded.items() if known]
            questions += [replace(asked, quantity="released"), replace(asked, quantity="caught")]
    if offer.has("creel_interview"):
        questions.append(Question("creel", as_of=offer.as_of, quantity="hours"))
    return questions


def _schedule_questions(offer: Offer) -> list[Question]:
    return [Question("schedule", as_of=offer.as_of)] if offer.season.select("creel_stratum", "stratum") else []


CREEL = Estimator(
    name="creel",
    title="Creel",
    tab="Creel",
    compute=creel,
    source=f"{CHAPELL}, after Cochran 1977",
    view=_creel_view,
    headline=_creel_headline,
    brief=BriefLine(_creel_amount, rank=None),
    logs=("creel_interview",),
    pools_sites=True,
    options=("quantity", "subset"),
    also_reads=("creel_count", "creel_stratum", "sample"),
    offers=_creel_questions,
    way=lambda asked: _unit(asked.quantity, asked.subset),
)
ESTIMATORS = (
    CREEL,
    Estimator(
        name="schedule",
        title="Schedule",
        tab="Creel",
        compute=schedule,
        source=CHAPELL,
        view=_schedule_view,
        headline=_schedule_headline,
        brief=None,
        logs=("creel_stratum",),
        pools_sites=True,
        also_reads=("creel_count",),
        offers=_schedule_questions,
        on_request=True,
    ),
)
