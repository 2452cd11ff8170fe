"""Run, harvest, strays and survival from the tags found elsewhere for each one at the weir (the Fish Creek method)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, variance

from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, note
from fieldtool.postseason.ages import total_age
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Basis, Cell, Result, figures, grouped
from fieldtool.postseason.steps.catches import Catch
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.postseason.steps.tag_expansion import OVER_INSPECTED, tag_sample
from fieldtool.stats.quantity import Quantity, measured, product, share, total
from fieldtool.stats.tag_ratios import clips_per_tag, expanded_tags, fish_like_weir, fry_survival
from fieldtool.wording import listed, whole


@dataclass
class RatioEstimates:
    catches: list[Catch] = field(default_factory=list)
    strays: dict[tuple[int, int], Cell] = field(default_factory=dict)  # by year and total age
    survival: dict[int, Quantity] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    """Of one year, or one age in it."""

    at_weir: Quantity
    weir_tags: Quantity
    fishery_tags: Quantity
    stray_tags: Quantity
    unseen_strays: Quantity  # for each fish at the weir, in a year when none were sampled

    @classmethod
    def of(cls, strata: Sequence[Values], at_weir: Quantity, unseen_strays: Quantity) -> "Run":
        tags = [_tags([row for row in strata if row["role"] == role]) for role in ("weir", "fishery", "stray")]
        return cls(at_weir, tags[0], tags[1], tags[2], unseen_strays)

    @property
    def harvest(self) -> Quantity:
        return fish_like_weir(self.at_weir, self.weir_tags, self.fishery_tags)

    @property
    def strays(self) -> Quantity:
        return total([fish_like_weir(self.at_weir, self.weir_tags, self.stray_tags), self._unseen])

    @property
    def fish(self) -> Quantity:
        elsewhere = total([self.fishery_tags, self.stray_tags])
        return total([fish_like_weir(self.at_weir, self.weir_tags, elsewhere, plus_weir=True), self._unseen])

    @property
    def escaped_tags(self) -> Quantity:
        return total(
            [
                product(self.weir_tags, replace(self.unseen_strays, estimate=1 + self.unseen_strays.estimate)),
                self.stray_tags,
            ]
        )

    @property
    def _unseen(self) -> Quantity:
        return product(self.at_weir, self.unseen_strays)

    def row(self) -> Values:
        return {
            **{"weir": self.at_weir.estimate, **figures("strays", self.strays), **figures("harvest", self.harvest)},
            **{**figures("run", self.fish), **figures("exploitation", share(self.fishery_tags, self.escaped_tags))},
        }


def ratio_estimates(stock: Stock, escapement: Escapement, result: Result) -> RatioEstimates:
    years = _usable_years(stock, result)
    unseen, found = _unseen_strays(stock, years, result), RatioEstimates()
    tagged = {row["brood_year"] for row in stock.tables["releases"]} | {
        row["year"] - total_age(row["age"]) for rows in years.values() for row in rows if row["tags"]
    }
    runs, by_age = {}, dict[tuple[int, int], Run]()
    for year, strata in years.items():
        runs[year] = Run.of(strata, _weir_count(strata), unseen[year])
        for age, own in grouped(strata, lambda row: total_age(row["age"])).items():
            if (year, age) in escapement.inriver and any(row["tags"] for row in own if row["role"] == "weir"):
                by_age[year, age] = Run.of(own, escapement.inriver[year, age].value, unseen[year])
        _split_by_age(year, runs[year], by_age, escapement, tagged, found)
    found.survival = _survival(stock, years, unseen, result)
    result.tables["runs"] = [
        {"year": year, **run.row(), "strays_imputed": bool(unseen[year].estimate)} for year, run in runs.items()
    ]
    result.tables["runs_by_age"] = [
        {"year": year, "age": escapement.ages.counted.get(age, str(age)), **run.row()}
        for (year, age), run in sorted(by_age.items())
    ]
    result.tables["tags_by_fishery"] = [
        {"year": year, "fishery": fishery, **figures("fish", fish_like_weir(run.at_weir, run.weir_tags, _tags(own)))}
        for year, run in runs.items()
        for fishery, own in grouped(
            (row for row in years[year] if row["role"] == "fishery"), lambda row: row["fishery"]
        ).items()
    ]
    if runs:
        result.headline.append(
            f"Total runs: {listed((f'{whole(run.fish.estimate)} in {year}' for year, run in runs.items()), 8)}."
        )
        result.method.append("Run = weir count x all expanded tags / those at the weir. Strays count as escapement.")
    return found


def _tags(strata: Sequence[Values]) -> Quantity:
    """A stratum's rows, one for each age, are one sample."""
    samples = grouped(strata, lambda row: (row["year"], row["fishery"], row["stratum"])).values()
    return total(expanded_tags(tag_sample(rows[0]), sum(row["tags"] for row in rows)) for rows in samples)


def _weir_count(strata: Sequence[Values]) -> Quantity:
    weirs = {(row["fishery"], row["stratum"]): row for row in strata if row["role"] == "weir"}
    return total(measured(row["harvest"], row["harvest_se"]) for row in weirs.values())


def _usable_years(stock: Stock, result: Result) -> dict[int, list[Values]]:
    years = grouped(
        (row for row in stock.tables["tag_strata"] if row["sample_type"] == "random"), lambda row: row["year"]
    )
    usable = {
        year: rows for year, rows in sorted(years.items()) if any(row["tags"] for row in rows if row["role"] == "weir")
    }
    result.add_for(
        years.keys() - usable.keys(),
        note(
            "no_weir_tags", "No tags at the weir, so no run can be estimated", Remedy("It needs a row with role weir.")
        ),
    )
    result.add_for(
        (year for year, rows in usable.items() for row in rows if row["inspected"] > row["harvest"]), OVER_INSPECTED
    )
    return usable


def _unseen_strays(stock: Stock, years: dict[int, list[Values]], result: Result) -> dict[int, Quantity]:
    sampled = {
        year: Run.of(rows, Quantity(1), Quantity(0))
        for year, rows in years.items()
        if any(row["role"] == "stray" for row in rows)
    }
    shares = [share(run.stray_tags, run.weir_tags).estimate for run in sampled.values()]
    usual = stock.settings["stray_share"] if stock.settings["stray_share"] is not None else fmean(shares or [0])
    of_share = 0 if not usual else variance(shares) * (1 + 1 / len(shares)) if shares[1:] else math.nan
    if shares:
        result.figures["mean_stray_share"] = fmean(shares)
    if usual:
        text = f"Strays were not sampled, and are taken as {usual:.1%} of the escapement"
        remedy = Remedy("Set stray_share if another share is known.")
        result.add_for(years.keys() - sampled.keys(), note("strays_assumed", text, remedy))
    return {
        year: Quantity(0) if year in sampled else Quantity(usual / (1 - usual), of_share / (1 - usual) ** 4)
        for year in years
    }


def _split_by_age(
    year: int,
    run: Run,
    by_age: dict[tuple[int, int], Run],
    escapement: Escapement,
    tagged: set[int],
    found: RatioEstimates,
) -> None:
    """An age whose brood was not tagged takes a share of what is left of the run."""
    at_weir = {age: cell.value for (own, age), cell in escapement.inriver.items() if own == year}
    untagged = [age for age in at_weir if year - age not in tagged and at_weir[age].estimate]
    accounted = sum(
        by_age[year, age].fish.estimate if (year, age) in by_age else at_weir[age].estimate for age in at_weir
    )
    left_for_each = max(0, run.fish.estimate - accounted) / (sum(at_weir[age].estimate for age in untagged) or 1)
    for age, fish in at_weir.items():
        basis: str
        if own := by_age.get((year, age)):
            # The harvest carries whatever of the run's variance the escapement does not, so that they add up to it.
            rest = max(0, own.fish.variance - fish.variance - own.strays.variance)
            strays, harvest, basis = own.strays, replace(own.harvest, variance=rest), Basis.TAGS
        elif age in untagged:
            strays = fish.scaled(min(left_for_each, run.strays.estimate / run.at_weir.estimate))
            caught = fish.estimate * left_for_each - strays.estimate
            harvest, basis = Quantity(caught, math.nan), "remainder of the run"
        else:
            strays, harvest, basis = Quantity(0), Quantity(0), "no tags at the weir"
        found.strays[year, age] = Cell(strays, basis, basis is not Basis.TAGS)
        found.catches.append(Catch(year, age, "all", Cell(harvest, basis, basis is not Basis.TAGS), from_tags=True))


def _survival(
    stock: Stock, years: dict[int, list[Values]], unseen: dict[int, Quantity], result: Result
) -> dict[int, Quantity]:
    """Clips are not known by age, so each of a brood's tags at the weir stands for that year's heads per tag found."""
    broods = grouped((row for rows in years.values() for row in rows), lambda row: row["year"] - total_age(row["age"]))
    survival, rows = {}, []
    for brood, releases in sorted(grouped(stock.tables["releases"], lambda row: row["brood_year"]).items()):
        at_weir = [row for row in broods.get(brood, ()) if row["role"] == "weir" and row["tags"]]
        if at_weir and (tagged := sum(row["tagged"] for row in releases)):
            runs = [
                Run.of(own, Quantity(1), unseen[year])
                for year, own in grouped(broods[brood], lambda row: row["year"]).items()
            ]
            tags = total(own for run in runs for own in (run.fishery_tags, run.escaped_tags))
            clips = clips_per_tag(
                [(tag_sample(r), r["tags"] * r["heads_received"] / r["tags_detected"], r["tags"]) for r in at_weir]
            )
            survival[brood] = fry_survival(tags, clips, tagged)
            rows.append(
                {
                    "brood_year": brood,
                    "tagged": tagged,
                    **figures("survival", survival[brood]),
                    "tag_loss": 1 - 1 / clips.estimate,
                }
            )
    result.tables["survival"] = rows
    return survival
