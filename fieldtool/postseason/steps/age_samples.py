"""A year's totals by size class, split by its age samples."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from fieldtool.forms.spec import Values
from fieldtool.postseason.ages import FEWEST_AGED, is_whole, is_young
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Basis, Cell, Result, grouped
from fieldtool.stats.gear_weights import catchabilities, corrected_classes, mean_weights
from fieldtool.stats.quantity import Quantity, product, ratio, sample_shares, total

Group = tuple[str, str]  # sex and age


class AgeSamples:
    def __init__(self, stock: Stock, result: Result) -> None:
        self._stock, self._result = stock, result
        aged = [row for row in stock.tables["ages"] if is_whole(row["age"]) and row["fish"]]
        self._by_year = grouped(aged, lambda row: row["year"])
        self.thin_years: set[int] = set()
        self.uncorrected_years: set[int] = set()

    def small_by_ratio(self, year: int, large: Cell) -> Cell | None:
        """Small = large (1 / phi - 1), where phi is the large share of a sample that favours no size."""
        fish = Counter[str]()
        for row in self._by_year.get(year, ()):
            fish[row["size_class"]] += row["fish"] * (not row["selective"])
        small = fish["small"] + fish["medium"]
        if not (small and fish["large"]):
            return None
        shares = sample_shares({"large": fish["large"], "small": small}, ("sizes", year))
        return Cell(product(large.value, ratio(shares["small"], shares["large"]).in_full()), Basis.SAMPLE_RATIO, True)

    def by_age(self, year: int, totals: Mapping[str, Cell]) -> dict[str, Cell] | None:
        """None unless every class has been aged."""
        parts, bases = defaultdict(list), []
        for size_class, cell in totals.items():
            rows = [row for row in self._by_year.get(year, ()) if _covers(size_class, row["size_class"], totals)]
            if not rows and cell.value.estimate:
                return None
            shares, basis = self._shares(year, size_class, rows) if rows else ({}, "")
            bases.append(basis)
            if cell.basis is Basis.SAMPLE_RATIO:
                bases.append("small fish by ratio")
            for age, share in shares.items():
                parts[age].append(product(cell.value, share))
        basis = ", ".join(dict.fromkeys(filter(None, bases)))
        imputed = any(cell.imputed and cell.basis is not Basis.SAMPLE_RATIO for cell in totals.values())
        return {age: Cell(total(own), basis, imputed) for age, own in parts.items()}

    def grown_fish(self, year: int, whole: Cell) -> Cell:
        """Of an aged year's total, those not of a young age. They are one class, rather than a sum of ages."""
        shares, _ = self._shares(year, "all", self._by_year[year])
        grown = total(share for age, share in shares.items() if not is_young(age, self._stock.settings))
        return whole._replace(value=product(whole.value, grown.in_full()), basis=f"{whole.basis}, by age")

    def _shares(self, year: int, size_class: str, rows: Sequence[Values]) -> tuple[dict[str, Quantity], str]:
        usable = [row for row in rows if not row["selective"]] or rows
        if sum(row["fish"] for row in usable) < FEWEST_AGED:
            self.thin_years.add(year)
        if usable[0]["selective"] and self._calibration:
            return corrected_classes(
                _groups(usable), self._calibration, lambda group: group[1]
            ), "gear-corrected sample"
        if usable[0]["selective"]:
            self.uncorrected_years.add(year)
        ages = {age: sum(row["fish"] for row in own) for age, own in grouped(usable, lambda row: row["age"]).items()}
        return sample_shares(ages, ("ages", year, size_class)), Basis.AGE_SAMPLE

    @cached_property
    def _calibration(self) -> list[dict[Group, float]]:
        """Each calibration year's weights: those given, or else from the years that have both kinds of sample."""
        given = grouped(self._stock.tables["gear_weights"], lambda row: row["year"]).values()
        years = [{(row["sex"], row["age"]): row["weight"] for row in rows} for rows in given]
        if not years:
            samples = [
                [_groups([r for r in rows if r["selective"] == kind]) for kind in (True, False)]
                for rows in self._by_year.values()
            ]
            paired = [(selective, fair) for selective, fair in samples if selective and fair]
            commonest = sum((selective & fair for selective, fair in paired), Counter[Group]()).most_common(1)
            years = [own for pair in paired for group, _ in commonest if (own := catchabilities(*pair, group))]
        if years:
            weights = sorted(mean_weights(years).items())
            self._result.tables["gear_weights"] = [
                {"sex": sex, "age": age, "mean_weight": w} for (sex, age), w in weights
            ]
            self._result.method.append(
                "Selective samples are divided by the mean gear weights; their variance is simulated."
            )
        return years


def _covers(wanted: str, sampled: str, totals: Mapping[str, Cell]) -> bool:
    """A lone total takes a sample with no sizes; small takes in medium unless that has a total of its own."""
    if wanted == "small" and "medium" not in totals:
        return sampled in ("small", "medium")
    return wanted in ("all", sampled) or (sampled == "all" and len(totals) == 1)


def _groups(rows: Sequence[Values]) -> Counter[Group]:
    fish: Counter[Group] = Counter()
    for row in rows:
        fish[row["sex"], row["age"]] += row["fish"]
    return fish
