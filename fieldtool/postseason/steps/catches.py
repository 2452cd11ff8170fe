"""Reported catches, split by their age samples."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fieldtool.forms.names import fold_name
from fieldtool.notices import Remedy, note, serious
from fieldtool.postseason.ages import is_whole, total_age
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.inputs.tables import ALL_FISHERIES
from fieldtool.postseason.results import Basis, Cell, Result, grouped
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.stats.quantity import Quantity, measured, product, sample_shares
from fieldtool.stats.regression import fit_line

Shares = dict[int, Quantity]  # by total age
_FEWEST_SAMPLED_YEARS = 4
_ROUNDING = 0.05
_BORROWED_SAMPLE = 20  # what another group of fish's ages are taken to be worth, as a sample of these


class Catch(NamedTuple):
    year: int
    age: int
    fishery: str
    cell: Cell
    from_tags: bool = False


def reported_catches(stock: Stock, escapement: Escapement, result: Result) -> tuple[list[Catch], set[int]]:
    """By age; and the years that have a catch whose ages could not be had."""
    samples = _samples(stock)
    given = _given_by_age(stock, result)
    spawners = _spawner_ages(escapement)
    catches, unaged = [], set()
    for row in stock.tables["catches"]:
        year, fishery = key = row["year"], fold_name(row["fishery"])
        if key in given or (year, ALL_FISHERIES) in given:
            continue
        sampled = {own: fish for (own, name), fish in samples.items() if name == fishery}
        paired = [(spawners[own], fish) for own, fish in sampled.items() if own in spawners]
        basis: str
        if not row["fish"]:
            shares, basis = dict.fromkeys(escapement.ages.counted, Quantity(0)), Basis.NO_CATCH
        elif year in sampled:
            shares, basis = _as_shares(sampled[year], key), Basis.AGE_SAMPLE
        elif year not in spawners:
            unaged.add(year)
            continue
        elif len(paired) >= _FEWEST_SAMPLED_YEARS:
            shares, basis = regressed_shares(paired, spawners[year]), "regression on the escapement's ages"
        else:
            worth = {
                age: _BORROWED_SAMPLE * fish / sum(spawners[year].values()) for age, fish in spawners[year].items()
            }
            shares, basis = _as_shares(worth, key), "the escapement's ages"
        fish = measured(row["fish"], row["se"]).as_source(("catch", *key))
        imputed = basis not in (Basis.NO_CATCH, Basis.AGE_SAMPLE)
        catches += [
            Catch(year, age, row["fishery"], Cell(product(fish, own), basis, imputed)) for age, own in shares.items()
        ]
    add_ages = Remedy("Add any sample of it to the catch_ages table.")
    result.add_for(
        (catch.year for catch in catches if catch.cell.imputed),
        note("catch_ages_imputed", "A catch has no age sample, so its ages are imputed", add_ages),
    )
    result.add_for(unaged, note("catch_not_aged", "A catch has no ages, and nor has that year's escapement", add_ages))
    unmatched = samples.keys() - given - {(row["year"], fold_name(row["fishery"])) for row in stock.tables["catches"]}
    result.add_for(
        (year for year, _ in unmatched),
        serious(
            "catch_ages_unmatched",
            "Catch ages fit no catch",
            Remedy("Check the fisheries' names, and for a lost row of catches."),
        ),
    )
    return catches, unaged


def _given_by_age(stock: Stock, result: Result) -> set[tuple[int, str]]:
    """The years and fisheries whose catches are replaced by figures already worked out."""
    given, reported = Counter[tuple[int, str]](), Counter[tuple[int, str]]()
    for row in stock.tables["harvest_by_age"]:
        if not row["from_tags"]:
            given[row["year"], fold_name(row["fishery"])] += row["fish"]
    for row in stock.tables["catches"]:
        key = row["year"], fold_name(row["fishery"])
        reported[key if key in given else (row["year"], ALL_FISHERIES)] += row["fish"]
    result.add_for(
        (key[0] for key, fish in reported.items() if key in given and abs(given[key] - fish) > _ROUNDING * fish),
        serious(
            "catch_by_age_disagrees",
            "harvest_by_age replaces a catch, but does not add up to it",
            Remedy("Give it every age."),
        ),
    )
    return set(given)


def regressed_shares(
    paired: Sequence[tuple[Mapping[int, float], Mapping[int, float]]], spawners: Mapping[int, float]
) -> Shares:
    """From the oldest age down, the catch's share among that age and younger is regressed on the spawners' own.

    `paired` holds each sampled year's spawners and catch sample, by age (McPherson et al. 2010, Appendix D).
    """

    def among_younger(fish: Mapping[int, float], age: int) -> float | None:
        younger = sum(own for other, own in fish.items() if other <= age)
        return fish.get(age, 0) / younger if younger else None

    *older, youngest = sorted({age for _, sample in paired for age in sample}, reverse=True)
    shares, left = {}, Quantity(1)
    for age in older:
        points = [
            (among_younger(own, age) or 0, y) for own, sample in paired if (y := among_younger(sample, age)) is not None
        ]
        xs, ys = zip(*points, strict=True)
        fitted = (
            fit_line(ys, xs).predict(among_younger(spawners, age) or 0)
            if len(points) > 2
            else Quantity(sum(ys) / len(ys), 1 / 12)
        )
        part = replace(fitted, estimate=min(1, max(0, fitted.estimate)))
        shares[age], left = product(left, part), product(left, replace(part, estimate=1 - part.estimate))
    return shares | {youngest: left}


def _as_shares(fish: Mapping[int, float], source: object) -> Shares:
    return {
        int(age): own
        for age, own in sample_shares({str(age): n for age, n in fish.items()}, ("catch ages", source)).items()
    }


def _samples(stock: Stock) -> dict[tuple[int, str], Counter[int]]:
    samples: dict[tuple[int, str], Counter[int]] = {}
    for row in stock.tables["catch_ages"]:
        if is_whole(row["age"]) and row["fish"]:
            sample = samples.setdefault((row["year"], fold_name(row["fishery"])), Counter())
            sample[total_age(row["age"])] += row["fish"]
    return samples


def _spawner_ages(escapement: Escapement) -> dict[int, dict[int, float]]:
    by_year = grouped(escapement.inriver.items(), lambda item: item[0][0])
    years = {year: {age: cell.value.estimate for (_, age), cell in own} for year, own in by_year.items()}
    return {
        year: fish
        for year, fish in years.items()
        if fish.keys() >= escapement.ages.counted.keys() and any(fish.values())
    }
