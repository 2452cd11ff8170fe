"""The whole chain for one stock."""

from dataclasses import dataclass, field

from fieldtool.forms.spec import Values
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Result
from fieldtool.postseason.steps import bayes as bayesian
from fieldtool.postseason.steps.broods import brood_table
from fieldtool.postseason.steps.escapement import escapement
from fieldtool.postseason.steps.forecast import forecast
from fieldtool.postseason.steps.goal import goal
from fieldtool.postseason.steps.harvest import harvest
from fieldtool.postseason.steps.juveniles import juveniles

STEPS = ("escapement", "juveniles", "harvest", "broods", "goal", "forecast")


@dataclass
class Reconstruction:
    """Index it by a step's name, or by "state-space" if that was run."""

    stock: Stock
    steps: dict[str, Result] = field(default_factory=dict)

    def __getitem__(self, step: str) -> Result:
        return self.steps[step]

    @property
    def title(self) -> str:
        name: str = self.stock.settings["name"]
        return name + " (simulated)" * (self.stock.simulated and "simulated" not in name.lower())

    def to_json(self) -> Values:
        inputs: Values = {"stock": self.title, "warnings": self.stock.warnings, "notes": self.stock.notes}
        inputs["season_warnings"] = self.stock.season_warnings
        inputs["notices"] = [notice.to_json() for notice in self.stock.notices]
        inputs["season_notices"] = [notice.to_json() for notice in self.stock.season_notices]
        return inputs | {name.replace("-", "_"): result.to_json() for name, result in self.steps.items()}


def reconstruct(stock: Stock, *, bayes: bool = False, samples: int = bayesian.SAMPLES) -> Reconstruction:
    """Every step. One that lacks its inputs says so in its notices, and the rest go on without it."""
    escaped = escapement(stock)
    young = juveniles(stock, escaped)
    caught = harvest(stock, escaped, young)
    table = brood_table(stock, escaped, young, caught)
    fitted = goal(stock, escaped, table)
    results = [escaped.result, young.result, caught.result, table.result, fitted]
    if bayes:
        rows = stock.tables["state_space"] or bayesian.model_rows(stock, escaped, caught)
        results.append(bayesian.fit_if_possible(rows, samples))
    results.append(forecast(stock, escaped, caught, fitted))
    for result in results:
        result.add(*stock.carried_to(result.name))
    return Reconstruction(stock, {result.name: result for result in results})
