"""The daily counts that a projection rests on: this season's so far, and earlier years' on the same calendar."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from fieldtool import stats
from fieldtool.forms.dates import days_from
from fieldtool.inseason.earlier_years import WholeYears, whole_years
from fieldtool.inseason.result import Estimate, Question, day_of
from fieldtool.inseason.scope import logged, settle
from fieldtool.inseason.weir import filled_series, weir_days
from fieldtool.stats.partial_runs import NEGLIGIBLE_END
from fieldtool.stats.projection import usual_shares
from fieldtool.store.daily_counts import COUNT_COLUMNS, Day, daily_counts
from fieldtool.store.season import Season
from fieldtool.wording import counted, listed, short_date

PROJECTED_FORMS = ("weir", "marking", "fish_wheel", "fyke")  # the best basis first


@dataclass
class Basis:
    form: str
    site: str | None
    counts: dict[dt.date, float]  # every day from the first logged to the last, gaps filled
    filled: stats.Figure | None
    earlier: WholeYears

    @property
    def total(self) -> float:
        return sum(self.counts.values())

    def usual_share(self, day: dt.date) -> float:
        """Of the run, passed by the end of that day."""
        at = min((day - self.earlier.days[0]).days, len(self.earlier.days) - 1)
        return float(usual_shares(self.earlier.runs)[at]) if at >= 0 else 0.0

    @property
    def unseen_share(self) -> float:
        """Of a usual run, what passes before this season's first count; zero if that is negligible."""
        if not (self.counts and self.earlier.years):
            return 0
        share = self.usual_share(min(self.counts) - dt.timedelta(days=1))
        return share if share > NEGLIGIBLE_END else 0

    def project(self, year: int) -> stats.Projection:
        """Where counting began late, the fish before it are projected along with those still to come."""
        earlier = self.earlier
        first, last = min(self.counts, default=earlier.days[0]), max(self.counts, default=None)
        if not self.unseen_share:
            first = min(first, earlier.days[0])
        counted_days = days_from(first, last) if last else []
        order = counted_days + sorted(set(earlier.days) - set(counted_days))
        by_day = [dict(zip(earlier.days, run, strict=True)) for run in earlier.runs]
        runs = [[run.get(day, 0) for day in order] for run in by_day]
        return stats.project_total(earlier.years, runs, year, [self.counts.get(day, 0) for day in counted_days])


def choose_form(season: Season, question: Question, result: Estimate) -> str | None:
    """Settles the species and site too. Before the first count, the earlier years name them."""
    chosen = {"species": question.species, "site": question.site}
    forms = [form for form in PROJECTED_FORMS if logged(season, [form], "species", question.as_of, **chosen)]
    if not logged(season, ["recovery"], "species", question.as_of, species=question.species):
        forms.sort(key=lambda form: form == "marking")
    form = question.form or next(iter(forms), None)
    if form not in forms and (logs := season.select("history", "log", distinct=True, **chosen)):
        result.as_of = None
        settled = settle(season, ["history"], result, one_site=True)
        result.as_of = question.as_of
        return (form or next((log for (log,) in logs if log), "weir")) if settled else None
    settled = settle(season, [form] if form else PROJECTED_FORMS, result, one_site=form != "marking")
    return form if settled else None


def basis_for(season: Season, form: str, species: str | None, site: str | None, through: str | None) -> Basis:
    earlier = whole_years(season, form, species, site)
    columns = ("date", "count", *COUNT_COLUMNS[form])
    if form == "weir" and logged(season, [form], "site", through, site=site):
        calendar = weir_days(season, species, site, through)
    elif days := daily_counts(form, season.select(form, *columns, species=species, site=site, through=through)):
        # The marking log has no record for a day of no catch.
        blank = Day(0, False) if form == "marking" else Day(None, True)
        calendar = {day: days.get(day.isoformat(), blank) for day in days_from(day_of(min(days)), day_of(max(days)))}
    else:
        return Basis(form, site, {}, None, earlier)
    # Days missed since the last count are better projected than filled from one side.
    while calendar and calendar[max(calendar)].fish is None:
        del calendar[max(calendar)]
    series, filled = filled_series(calendar)
    return Basis(
        form, site, {day_of(day["date"]): (day["count"] or 0) + day["filled"] for day in series}, filled, earlier
    )


def catch_timing(season: Season, species: str | None, site: str | None, through: str | None) -> Basis:
    """The catch at a marking site that has earlier years. A wheel's is preferred, as its effort is steadier."""
    sites: Sequence[str | None] = logged(season, ["marking"], "site", through, species=species, site=site)
    bases = [
        basis_for(season, form, species, at, through) for form in ("fish_wheel", "marking") for at in sites or [site]
    ]
    return max(
        bases, key=lambda basis: (bool(basis.counts and basis.earlier.years), basis.form != "marking", basis.total)
    )


def history_warnings(basis: Basis) -> list[str]:
    earlier, warnings = basis.earlier, []
    if earlier.left_out:
        warnings.append(
            f"Earlier years left out, as too much of each was missed: {listed(map(str, earlier.left_out))}."
        )
    if missed := basis.unseen_share:
        warnings.append(
            f"Counting began on {short_date(min(basis.counts))}, when {missed:.0%} of the run has usually passed. "
            "Those fish are projected too."
        )
    if 0 < len(earlier.years) < 5:
        warnings.append(f"Only {counted(len(earlier.years), 'earlier year')} to go on, so go by the interval.")
    return warnings


def no_history(season: Season, result: Estimate, site: str | None) -> str:
    elsewhere = logged(season, ["history"], "site", None, species=result.species)
    stored = f" They are stored only for {listed(elsewhere)}." if elsewhere and site not in elsewhere else ""
    if site in elsewhere:
        stored = " Those stored are another log's, or miss too much of the run."
    return f"there are no usable earlier years for {site}.{stored} Import daily counts into Earlier years (history)."
