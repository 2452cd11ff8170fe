"""Spawners by year, and the fish past the counting site by year and age."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, note, serious
from fieldtool.postseason.ages import FEWEST_AGED, BroodAges, is_young, total_age
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Cell, Result, figures, grouped, with_se, year_spans
from fieldtool.postseason.steps.age_samples import AgeSamples
from fieldtool.postseason.steps.escapement_doubts import add_doubts
from fieldtool.postseason.steps.surveys import expanded_surveys
from fieldtool.stats.quantity import Quantity, measured, total
from fieldtool.stats.regression import fit_line

Totals = dict[int, dict[str, Cell]]  # by year and size class
_FEWEST_BROODS = 3
_DISAGREEMENT = 1.2


@dataclass
class Escapement:
    result: Result
    ages: BroodAges
    spawners: dict[int, Cell]
    inriver: dict[tuple[int, int], Cell]  # by year and total age; absent where it is not known
    removed: dict[int, float]  # would-be spawners taken upriver, by year
    from_surveys: set[int]  # the years that have no total of their own


def escapement(stock: Stock) -> Escapement:
    result, wanted = Result("escapement"), stock.settings["spawners"]
    totals = _direct_totals(stock)
    direct = {year: cell for year, classes in totals.items() if (cell := _of_class(classes, wanted))}
    not_calibrating = {row["year"] for row in stock.tables["totals"] if not row["calibrate"]}
    surveyed = expanded_surveys(stock, direct, not_calibrating, result)
    for year, cell in surveyed.items():
        totals[year][wanted] = cell
    by_age, whole_years, large_only = _by_age(stock, totals, result)
    fish = Counter[str]()
    for (_, age), cell in by_age.items():
        fish[age] += round(cell.value.estimate)
    ages = BroodAges.of(stock.settings, fish)
    inriver = _by_total_age(by_age, whole_years, large_only, ages)
    _regress_young(stock, inriver, ages, by_age, result)
    spawners, removed = _spawners(stock, totals, by_age, result), _removed(stock)
    for year in removed.keys() & spawners.keys():
        spawners[year] = _less(spawners[year], removed[year])
    add_doubts(stock, spawners.keys(), ages, result)
    result.tables = {
        "spawners": [
            {"year": year, **figures("spawners", cell.value, full=True), **_marks(cell)}
            for year, cell in spawners.items()
        ],
        "by_age": [
            {
                "year": year,
                "age": age,
                "brood_year": year - total_age(age),
                **figures("fish", cell.value),
                **_marks(cell),
            }
            for (year, age), cell in sorted(by_age.items())
        ],
        **result.tables,
        "timing_by_age": stock.tables["timing"],
    }
    if spawners:
        last = max(spawners)
        kind = "Spawners" if wanted == "all" else f"{wanted.capitalize()} spawners"
        result.headline.insert(0, f"{kind} for {year_spans(spawners)}; {with_se(spawners[last].value)} in {last}.")
    else:
        result.refuse(
            note("no_escapement", "There is no escapement.", Remedy("Give the stock a store, or a totals table."))
        )
    result.method.append("Fish at age = total x share, with Goodman's variance of a product; size classes are added.")
    return Escapement(result, ages, spawners, inriver, removed, set(surveyed))


def _marks(cell: Cell) -> dict[str, object]:
    return {"basis": str(cell.basis), "imputed": cell.imputed}


def _direct_totals(stock: Stock) -> Totals:
    totals: Totals = defaultdict(dict)
    for row in stock.tables["totals"]:
        if row["fish"] is not None:
            value = measured(row["fish"], row["se"]).as_source(("total", row["year"], row["size_class"]))
            totals[row["year"]][row["size_class"]] = Cell(value, row.get("basis", "given"))
    return totals


def _of_class(classes: dict[str, Cell], wanted: str) -> Cell | None:
    if wanted == "all" and "all" not in classes and "large" in classes and len(classes) > 1:
        return Cell(total(cell.value for cell in classes.values()), classes["large"].basis)
    return classes.get(wanted)


def _by_age(stock: Stock, totals: Totals, result: Result) -> tuple[dict[tuple[int, str], Cell], set[int], set[int]]:
    """The cells; the years in which an age with no cell had no fish; and those whose small fish are unknown."""
    samples, cells = AgeSamples(stock, result), dict[tuple[int, str], Cell]()
    given = grouped(stock.tables["escapement_by_age"], lambda row: row["year"])
    whole_years = {year for year, rows in given.items() if rows[0].get("whole_year")}
    large_only = set()
    for year, classes in totals.items():
        if year in whole_years:
            continue
        if "all" in classes and not {"large", "small"} <= classes.keys():
            classes = {"all": classes["all"]}
        elif classes.keys() == {"large"} and (small := samples.small_by_ratio(year, classes["large"])):
            classes = classes | {"small": small}
            result.tables.setdefault("small_fish", []).append(
                {"year": year, **figures("fish", small.value), **_marks(small)}
            )
        classes = {name: cell for name, cell in classes.items() if name != "all" or len(classes) == 1}
        if classes.keys() & {"all", "large"} and (found := samples.by_age(year, classes)):
            whole_years.add(year)
            if "all" in classes and year not in given and classes["all"].value.estimate:
                totals[year].setdefault(stock.settings["spawners"], samples.grown_fish(year, classes["all"]))
            large_only |= {year} if classes.keys() == {"large"} else set()
            cells |= {
                (year, age): cell
                for age, cell in found.items()
                if year not in large_only or not is_young(age, stock.settings)
            }
    for year, rows in given.items():
        cells = {key: cell for key, cell in cells.items() if not any(_replaces(row, *key) for row in rows)}
        cells |= {(year, row["age"]): Cell(measured(row["fish"], row["se"]), row.get("basis", "given")) for row in rows}
    result.add_for(
        totals.keys() - {year for year, _ in cells},
        note(
            "years_not_aged", "No ages, so these years add nothing to the broods", Remedy("Add them to the ages table.")
        ),
    )
    result.add_for(
        samples.thin_years - given.keys(),
        note(
            "few_aged_in_class",
            f"Under {FEWEST_AGED} fish aged in a size class",
            Remedy("Add any other samples to the ages table."),
        ),
    )
    result.add_for(
        samples.uncorrected_years,
        serious("selective_ages", "Ages come from selective gear, uncorrected", Remedy("Add the gear_weights table.")),
    )
    return cells, whole_years, large_only


def _replaces(given: Values, year: int, age: str) -> bool:
    """Age 4 and age 1.2 are the same fish, but 1.2 and 2.1 are not."""
    by_brood_year = "." not in age or "." not in given["age"]
    return given["year"] == year and by_brood_year and total_age(given["age"]) == total_age(age)


def _by_total_age(
    by_age: dict[tuple[int, str], Cell], whole_years: set[int], large_only: set[int], ages: BroodAges
) -> dict[tuple[int, int], Cell]:
    none_seen = {
        (year, age): Cell(Quantity(0), "none sampled")
        for year in whole_years
        for age in ages.counted
        if not (year in large_only and age in ages.young)
    }
    pooled = grouped(by_age.items(), lambda item: (item[0][0], total_age(item[0][1])))
    return none_seen | {
        key: Cell(
            total(cell.value for _, cell in own).in_full() if own[1:] else own[0][1].value,
            own[0][1].basis,
            any(cell.imputed for _, cell in own),
        )
        for key, own in pooled.items()
    }


def _regress_young(
    stock: Stock,
    inriver: dict[tuple[int, int], Cell],
    ages: BroodAges,
    by_age: dict[tuple[int, str], Cell],
    result: Result,
) -> None:
    """Where a year's young fish were not estimated, they are predicted from their brood's older fish."""
    older, chosen = [age for age in ages.counted if age not in ages.young], stock.years_in("regression_broods")
    broods = {year - age for year, age in inriver if all((year - age + own, own) in inriver for own in older)}
    siblings = {brood: sum(inriver[brood + age, age].value.estimate for age in older) for brood in sorted(broods)}
    for age in ages.young if older else ():
        known = [brood for brood in siblings if (brood + age, age) in inriver and (not chosen or brood in chosen)]
        unknown = [brood for brood in siblings if (brood + age, age) not in inriver]
        if not unknown or len(known) < _FEWEST_BROODS:
            continue
        line = fit_line(
            [inriver[brood + age, age].value.estimate for brood in known], [siblings[brood] for brood in known]
        )
        for brood in unknown:
            predicted = line.predict(siblings[brood])
            cell = Cell(replace(predicted, estimate=max(0, predicted.estimate)), "regression on older siblings", True)
            inriver[brood + age, age] = by_age[brood + age, ages.counted[age]] = cell
        intercept, slope = line.coefficients
        result.method.append(
            f"Where age {ages.counted[age]} was not estimated, it is {slope:.5g} x the brood's older fish "
            f"{'-' if intercept < 0 else '+'} {abs(intercept):,.1f}, fitted to broods {year_spans(known)}."
        )


def _spawners(stock: Stock, totals: Totals, by_age: dict[tuple[int, str], Cell], result: Result) -> dict[int, Cell]:
    wanted, spawners = stock.settings["spawners"], {}
    grown = grouped(
        (item for item in by_age.items() if not is_young(item[0][1], stock.settings)), lambda item: item[0][0]
    )
    disagreeing = []
    for year in sorted(totals.keys() | grown.keys()):
        from_ages = total(cell.value for _, cell in grown.get(year, ()))
        if cell := _of_class(totals.get(year, {}), wanted):
            spawners[year] = cell
            disagreeing += [year] * (from_ages.estimate > _DISAGREEMENT * cell.value.estimate)
        elif year in grown:
            spawners[year] = Cell(from_ages.in_full(), "sum of ages", any(cell.imputed for _, cell in grown[year]))
    result.add_for(
        disagreeing,
        serious(
            "ages_exceed_total",
            "The fish by age add up to far more than the total",
            Remedy("Check the size classes and tables."),
        ),
    )
    result.add_for(
        totals.keys() - spawners.keys(),
        note(
            "total_of_other_class",
            f"There is a total, but not of {wanted} fish",
            Remedy("Check size_class and spawners."),
        ),
    )
    return spawners


def _removed(stock: Stock) -> dict[int, float]:
    """A row for all sizes holds the other rows' fish, so they are never added."""
    wanted, removed = stock.settings["spawners"], {}
    given = (row for row in stock.tables["totals"] if row["removed"] is not None)
    for year, rows in grouped(given, lambda row: row["year"]).items():
        by_class = {row["size_class"]: row["removed"] for row in rows}
        otherwise = sum(by_class.values()) if wanted == "all" else by_class.get("all", 0)
        if fish := by_class.get(wanted, otherwise):
            removed[year] = fish
    return removed


def _less(cell: Cell, removed: float) -> Cell:
    left = replace(cell.value, estimate=max(0, cell.value.estimate - removed))
    return cell._replace(value=left, basis=f"{cell.basis}, less {removed:,.0f} taken upriver")
