"""The brood table: each year's spawners, and what came back from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, variance

from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, note, serious_if
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.noticed import SERIOUS_SHARE
from fieldtool.postseason.results import Cell, Result, figures, with_se, year_spans
from fieldtool.postseason.steps.adult_equivalents import AdultEquivalents
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.postseason.steps.harvest import Harvest
from fieldtool.postseason.steps.juveniles import JuvenileProduction
from fieldtool.stats.quantity import Quantity, ratio, share, total
from fieldtool.stats.row_column import row_column_fill

_NEGLIGIBLE = 0.005


@dataclass
class Brood:
    year: int
    inriver: dict[int, Cell]  # by total age, for the ages whose harvest is known too, unless none of it is
    harvest: dict[int, Cell] | None
    spawners: Quantity | None = None
    smolts: Quantity | None = None
    mortality: Quantity | None = None  # from fishing, in adult equivalents if the stock has them
    filled: dict[int, float] = field(default_factory=dict)
    recruits: Quantity | None = None  # None while it is incomplete
    survival: Quantity | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def escaped(self) -> Quantity:
        return total(cell.value for cell in self.inriver.values())

    @property
    def exploitation(self) -> Quantity | None:
        return (
            share(self.mortality, self.escaped) if self.mortality and self.recruits and self.recruits.estimate else None
        )

    def fish_at(self, age: int) -> float:
        return self.inriver[age].value.estimate + (self.harvest[age].value.estimate if self.harvest else 0)


@dataclass
class BroodTable:
    result: Result
    broods: list[Brood]


def brood_table(stock: Stock, escapement: Escapement, juveniles: JuvenileProduction, harvest: Harvest) -> BroodTable:
    result, ages = Result("broods"), escapement.ages.counted
    years = {year - age for year, age in escapement.inriver if age in ages} | escapement.spawners.keys()
    broods = [_gathered(year, escapement, harvest) for year in sorted(years)]
    equivalents = AdultEquivalents(stock, result)
    for brood in broods:
        brood.smolts = juveniles.smolts.get(brood.year)
        brood.mortality = equivalents.mortality(brood.year, brood.harvest, brood.remarks) if brood.harvest else None
    if stock.settings["impute_untagged"]:
        _impute_untagged(broods, harvest, len(ages), result)
    _complete(stock, broods, list(ages), escapement.ages.counted)
    for brood in (brood for brood in broods if brood.recruits):
        by_smolts = ratio(brood.recruits, brood.smolts) if brood.recruits and brood.smolts else None
        brood.survival = harvest.ratios.survival.get(brood.year, by_smolts)
    result.tables = {
        "broods": list(map(_row, broods)),
        "returns_by_age": [_age_row(brood, ages) for brood in broods if brood.inriver],
    }
    _describe(broods, escapement, result)
    _warn_of_other_ages(harvest, escapement, result)
    return BroodTable(result, broods)


def _gathered(year: int, escapement: Escapement, harvest: Harvest) -> Brood:
    inriver = {}
    for age in escapement.ages.counted:
        if cell := escapement.inriver.get((year + age, age)):
            strays = harvest.ratios.strays.get((year + age, age))
            inriver[age] = cell._replace(value=total([cell.value, strays.value])) if strays else cell
    caught = {age: cell for age in escapement.ages.harvested if (cell := harvest.at(year + age, age))}
    if known := inriver.keys() & caught.keys():
        inriver = {age: cell for age, cell in inriver.items() if age in known}
        caught = {age: cell for age, cell in caught.items() if age in known or age not in escapement.ages.counted}
    parents = escapement.spawners.get(year)
    brood = Brood(year, inriver, caught if known else None, parents.value if parents else None)
    brood.remarks += ["spawners partly filled"] * bool(parents and parents.imputed)
    for what, cells in (("escapement", inriver), ("harvest", brood.harvest or {})):
        if imputed := [escapement.ages.harvested[age] for age, cell in cells.items() if cell.imputed]:
            brood.remarks.append(f"{what} imputed at {', '.join(imputed)}")
    return brood


def imputed_mortality(escaped: Quantity, rate: float, cv: float, rate_variance: float = 0) -> Quantity:
    """FM = E U / (1 - U). Its SE keeps the tagged broods' CV, as published; the full one has U's spread."""
    fish = escaped.estimate * rate / (1 - rate)
    fuller = fish**2 * escaped.squared_cv + escaped.estimate**2 * rate_variance / (1 - rate) ** 4
    return Quantity(fish, (fish * cv) ** 2, max(0, fuller - (fish * cv) ** 2))


def _impute_untagged(broods: Sequence[Brood], harvest: Harvest, ages: int, result: Result) -> None:
    tagged = [
        (b.mortality, b.escaped)
        for b in broods
        if b.mortality and b.mortality.estimate and len(b.inriver) == ages and b.escaped.estimate
    ]
    if len(tagged) < 2:
        text = "Untagged broods cannot be imputed: that needs two complete tagged ones."
        result.add(note("untagged_not_imputed", text, Remedy("Give their harvest in the harvest_by_age table.")))
        return
    rates = [share(*pair).estimate for pair in tagged]
    cv = fmean(math.sqrt(mortality.squared_cv) for mortality, _ in tagged)
    result.figures["mean_exploitation"] = fmean(rates)
    for brood in broods:
        if brood.inriver and harvest.is_untagged(brood.year):
            brood.mortality = imputed_mortality(brood.escaped, fmean(rates), cv, variance(rates) * (1 + 1 / len(rates)))
            brood.remarks.append("untagged: mean exploitation")


def _complete(stock: Stock, broods: Sequence[Brood], ages: Sequence[int], names: dict[int, str]) -> None:
    """Gives recruits to each brood that lacks no age, or only minor ones."""
    usable = [brood for brood in broods if brood.mortality]
    fills = row_column_fill({(brood.year, age): brood.fish_at(age) for brood in usable for age in brood.inriver})
    whole = [brood for brood in usable if len(brood.inriver) == len(ages)]
    for brood in broods:
        missing = [age for age in ages if age not in brood.inriver]
        if not brood.mortality:
            brood.remarks.append("harvest not known" if brood.inriver else "no returns")
            continue
        known, filled = (
            sum(map(brood.fish_at, brood.inriver)),
            {age: fills.get((brood.year, age), math.inf) for age in missing},
        )
        lacking = f"age {', '.join(names[age] for age in missing)}"
        recruits, way = total([brood.escaped, brood.mortality]), stock.settings["missing_ages"]
        if not missing:
            brood.recruits = recruits
        elif (
            way == "leave"
            or not known
            or sum(filled.values()) / known > 1 / (100 / max(stock.settings["most_missing_pct"], 1e-9) - 1)
        ):
            brood.remarks.append(f"lacks {lacking}")
        elif way == "zero":
            brood.recruits = recruits
            brood.remarks.append(f"lacks {lacking}, taken as none")
        else:
            more = sum(filled.values()) / known
            ratios = [
                sum(map(b.fish_at, missing)) / rest for b in whole if (rest := sum(map(b.fish_at, brood.inriver)))
            ]
            spread = variance(ratios) * (1 + 1 / len(ratios)) if ratios[1:] else more**2
            scaled = recruits.scaled(1 + more)
            brood.recruits, brood.filled = (
                replace(scaled, variance=scaled.variance + recruits.estimate**2 * spread),
                filled,
            )
            brood.remarks.append(f"{lacking} filled in")


def _row(brood: Brood) -> Values:
    per_spawner = (
        ratio(brood.recruits, brood.spawners) if brood.recruits and brood.spawners and brood.spawners.estimate else None
    )
    return {
        "brood_year": brood.year,
        **figures("spawners", brood.spawners),
        **figures("inriver", brood.escaped if brood.inriver else None),
        **figures("harvest", brood.mortality, full=True),
        **figures("recruits", brood.recruits, full=True),
        **figures("recruits_per_spawner", per_spawner),
        **figures("exploitation", brood.exploitation),
        **figures("marine_survival", brood.survival),
        "status": "incomplete" if not brood.recruits else "imputed" if brood.remarks else "complete",
        "remarks": "; ".join(brood.remarks),
    }


def _age_row(brood: Brood, names: dict[int, str]) -> Values:
    fish = {age: brood.fish_at(age) for age in brood.inriver} | brood.filled
    return {"brood_year": brood.year, **{f"age_{name}": fish.get(age) for age, name in names.items()}} | {
        "filled": ", ".join(names[age] for age in brood.filled),
        "with_harvest": bool(brood.harvest),
    }


def _describe(broods: Sequence[Brood], escapement: Escapement, result: Result) -> None:
    known = {brood.year: brood.recruits for brood in broods if brood.recruits}
    if known:
        result.headline.append(
            f"Returns for broods {year_spans(known)}; {with_se(known[max(known)])} from {max(known)}."
        )
    else:
        result.refuse(
            note("no_complete_brood", "No brood is complete.", Remedy("Each row's remarks say what it lacks."))
        )
    result.add_for(
        (brood.year for brood in broods if brood.recruits and brood.remarks),
        note("returns_imputed", "Returns rest partly on imputed figures", Remedy("Each row's remarks say which.")),
    )
    result.add_for(
        (year for year, recruits in known.items() if math.isnan(recruits.variance)),
        note(
            "returns_lack_se",
            "Returns have no SE, as some part has none",
            Remedy("Give each figure its se, or 0 for a count."),
        ),
    )
    result.add_for(
        (brood.year for brood in broods if brood.inriver and not brood.mortality),
        note("harvest_unknown", "Harvest is not known", Remedy("Add those broods' catches or tags, with 0 for none.")),
    )
    fish = {
        counted: sum(
            c.value.estimate
            for (_, age), c in escapement.inriver.items()
            if (age in escapement.ages.counted) == counted
        )
        for counted in (True, False)
    }
    if fish[False]:
        result.method.append(
            f"Other ages, {fish[False] / sum(fish.values()):.1%} of the fish in the river, are left out."
        )
    names = ", ".join(escapement.ages.counted.values())
    result.method.insert(
        0, f"Recruits = fish past the counting site + harvest, at ages {names}. Exploitation = harvest / recruits."
    )


def _warn_of_other_ages(harvest: Harvest, escapement: Escapement, result: Result) -> None:
    others = [catch for catch in harvest.catches if catch.age not in escapement.ages.harvested]
    left_out, caught = (sum(catch.cell.value.estimate for catch in own) for own in (others, harvest.catches))
    if escapement.ages.counted and left_out > _NEGLIGIBLE * caught:
        ages = ", ".join(map(str, sorted({catch.age for catch in others if catch.cell.value.estimate})))
        text = f"{left_out / caught:.1%} of the harvest is left out, as the returns do not count total age {ages}."
        remedy = Remedy("To count it, add that to harvest_ages.")
        result.add(serious_if(left_out > SERIOUS_SHARE * caught, "harvest_ages_left_out", text, remedy))
