"""Reconstructions of simulated stocks, scored against their truth."""

from collections import defaultdict

from fieldtool.postseason import Stock, reconstruct
from fieldtool.simulate.stock import FIRST_YEAR, YEARS, simulate_stock, summary_tables

Z = 1.96


def scores(found, truth):
    """For each kind of interval, whether each one held. Also S_MSY over its true value."""
    goal, year = found["goal"].figures, FIRST_YEAR + YEARS
    broods = [row for row in found["broods"].tables["broods"] if row["recruits"] and row["brood_year"] >= FIRST_YEAR]
    runs = {"inriver run": truth.spawners[year], "total run": truth.spawners[year] + sum(truth.caught[year])}
    has_goal = goal["s_msy"] is not None
    return {
        "returns": [
            abs(row["recruits"] - truth.recruits[row["brood_year"]]) <= Z * row["recruits_se_full"] for row in broods
        ],
        "s_msy": [goal["lower"] <= truth.s_msy <= (goal["upper"] or float("inf"))] if has_goal else [False],
        "s_msy, the reports' 90% bootstrap": [
            has_goal and goal["bootstrap_p05"] <= truth.s_msy <= (goal["bootstrap_p95"] or float("inf"))
        ],
        **{
            row["measure"]: [row["lower"] <= runs[row["measure"]] <= row["upper"]]
            for row in found["forecast"].tables["forecast"]
        },
        "s_msy over truth": [goal["s_msy"] / truth.s_msy] if has_goal else [],
    }


def from_summaries(seed):
    truth = simulate_stock(seed)
    return scores(reconstruct(Stock.of({"name": "Simulated"}, **summary_tables(truth))), truth)


def pooled(trials):
    found = defaultdict(list)
    for trial in trials:
        for name, values in trial.items():
            found[name] += values
    return found
