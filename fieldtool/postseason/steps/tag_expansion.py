"""Harvest from coded wire tags, each divided by the share sampled and by its brood's marked fraction."""

from collections.abc import Mapping, Sequence

from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, note, serious_if
from fieldtool.postseason.ages import total_age
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.noticed import SERIOUS_SHARE
from fieldtool.postseason.results import Basis, Cell, Result, figures, grouped, with_se
from fieldtool.postseason.steps.catches import Catch
from fieldtool.stats.contributions import TagSample, contribution, voluntary_contribution
from fieldtool.stats.quantity import Quantity, total
from fieldtool.wording import whole

POOL_STRATA = Remedy("Add its harvest to that of a like stratum that was sampled.")
OVER_INSPECTED = note(
    "more_inspected_than_caught", "A stratum has more fish inspected than caught", Remedy("Check both counts.")
)


def is_much_unsampled(strata: Sequence[Values]) -> bool:
    unsampled: float = sum(row["harvest"] for row in strata if not row["inspected"])
    caught: float = sum(row["harvest"] for row in strata)
    return unsampled > SERIOUS_SHARE * caught


def tag_sample(row: Values) -> TagSample:
    counts = (row[name] for name in ("inspected", "clipped", "heads_received", "tags_detected", "tags_decoded"))
    return TagSample._make([row["harvest"], *counts, row["harvest_se"] ** 2])


def expanded_catches(stock: Stock, theta: Mapping[int, Quantity], result: Result) -> list[Catch]:
    strata = [row for row in stock.tables["tag_strata"] if row["role"] == "fishery"]
    sampled = {_place(row) for row in strata if row["sample_type"] == "random" and row["inspected"]}
    catches, rows, unmarked = [], [], set()
    for row in strata:
        age = total_age(row["age"])
        brood = row["year"] - age
        if brood not in theta:
            unmarked.add(brood)
        elif row["sample_type"] != "select" and not (row["sample_type"] == "voluntary" and _place(row) in sampled):
            fish = _contribution(row, theta[brood], brood)
            catches.append(Catch(row["year"], age, row["fishery"], Cell(fish, Basis.TAGS), from_tags=True))
            place = {name: row[name] for name in ("year", "age", "fishery", "stratum", "tags")}
            rows.append({"brood_year": brood, **place, **figures("fish", fish)})
    text = "Tags cannot be expanded, as the brood has no marked fraction"
    result.add_for(unmarked, note("no_marked_fraction", text, Remedy("Give it in tag_samples or juveniles.")))
    random = [row for row in strata if row["sample_type"] == "random"]
    is_much = any(is_much_unsampled(of_year) for of_year in grouped(random, lambda row: row["year"]).values())
    result.add_for(
        (row["year"] for row in random if row["harvest"] and not row["inspected"]),
        serious_if(is_much, "stratum_not_sampled", "A stratum was not sampled, so the harvest may be low", POOL_STRATA),
    )
    result.add_for((row["year"] for row in random if row["inspected"] > row["harvest"]), OVER_INSPECTED)
    if catches:
        by_brood = {
            brood: total(c.cell.value for c in own)
            for brood, own in sorted(grouped(catches, lambda c: c.year - c.age).items())
        }
        result.tables["tags_by_brood"] = [
            {"brood_year": brood, **figures("fish", own, full=True)} for brood, own in by_brood.items()
        ]
        result.tables["tags_by_fishery"] = [
            {"brood_year": brood, "fishery": fishery, **figures("fish", total(c.cell.value for c in own), full=True)}
            for (brood, fishery), own in sorted(grouped(catches, lambda c: (c.year - c.age, c.fishery)).items())
        ]
        result.tables["tags_by_stratum"] = rows
        last, fish = max(by_brood.items(), key=lambda item: item[0])
        fuller = whole(fish.full_variance**0.5)
        result.headline.append(f"By its tags, brood {last} has a harvest of {with_se(fish)}; full SE {fuller}.")
        result.method.append(
            "Tags are expanded by Bernard and Clark's estimator; voluntary ones only where nothing was sampled."
        )
    return catches


def _place(row: Values) -> tuple[object, ...]:
    return row["year"], row["fishery"], row["stratum"]


def _contribution(row: Values, theta: Quantity, brood: int) -> Quantity:
    if row["sample_type"] == "random":
        return contribution(tag_sample(row), row["tags"], theta, brood)
    if row["sample_type"] == "voluntary":
        return voluntary_contribution(row["tags"], row["awareness"], theta, brood)
    # An agency's own expansion, from RMIS: as if it had sampled that share of a known catch.
    return contribution(TagSample(row["awareness"], 1, 0, 0, 0, 0), row["tags"], theta, brood)
