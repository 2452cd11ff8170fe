"""Fishing mortality: the landed catch in adult equivalents, with the fish killed but not landed."""

from collections.abc import Mapping
from statistics import fmean

from fieldtool.postseason.ages import total_age
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Cell, Result, grouped
from fieldtool.stats.quantity import Quantity, total


class AdultEquivalents:
    def __init__(self, stock: Stock, result: Result) -> None:
        rows = stock.tables["cohort"]
        self._factors = {
            (r["brood_year"], total_age(r["age"])): r["aeq_factor"] for r in rows if r["aeq_factor"] is not None
        }
        by_age = grouped(self._factors.items(), lambda item: item[0][1])
        self._usual = {age: fmean(factor for _, factor in own) for age, own in by_age.items()}
        incidental = grouped(
            (row for row in rows if row["incidental_mortality"] is not None), lambda row: row["brood_year"]
        )
        self._incidental = {brood: sum(row["incidental_mortality"] for row in own) for brood, own in incidental.items()}
        if rows:
            result.method.append(
                "Harvest is in adult equivalents, with incidental mortality; it keeps the landed catch's CV."
            )

    def mortality(self, brood: int, caught: Mapping[int, Cell], remarks: list[str]) -> Quantity:
        landed = total(cell.value for cell in caught.values())
        factors = {age: self._factors.get((brood, age), self._usual.get(age, 1)) for age in caught}
        if self._factors and any(
            cell.value.estimate and (brood, age) not in self._factors for age, cell in caught.items()
        ):
            remarks.append("mean AEQ factors")
        if self._incidental and brood not in self._incidental:
            remarks.append("no incidental mortality")
        fish = sum(cell.value.estimate * factors[age] for age, cell in caught.items()) + self._incidental.get(brood, 0)
        return landed.scaled(fish / landed.estimate) if landed.estimate else Quantity(fish, landed.variance)
