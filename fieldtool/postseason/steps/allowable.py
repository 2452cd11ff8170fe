"""The catch that a run allows above its escapement target, and each party's share of it."""

from collections.abc import Callable

import numpy as np

from fieldtool.errors import FieldtoolError
from fieldtool.notices import Remedy, note, serious
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Result, grouped
from fieldtool.wording import whole


def escapement_target(stock: Stock, fit_goal: Callable[[], Result]) -> float | None:
    """The goal is fitted only if the stock gives no target."""
    given: float | None = stock.settings["escapement_target"]
    return fit_goal().figures["s_msy"] if given is None else given


def allowable_catch(stock: Stock, run: float, target: float) -> Result:
    """Run - escapement target - base catch, and not below zero (McPherson et al. 2010, Appendix G)."""
    if not (0 <= run < 1e9 and 0 <= target < 1e9):
        raise FieldtoolError("The run and the escapement target must be numbers of fish. Check both.")
    base = stock.settings["base_catch"]
    allowed = max(0, run - target - base)
    result = Result(
        "allowable", figures={"run": run, "escapement_target": target, "base_catch": base, "allowable_catch": allowed}
    )
    less_base = f" and a base catch of {whole(base)}" if base else ""
    result.headline.append(
        f"A run of {whole(run)} allows a catch of {whole(allowed)}, over a target of {whole(target)}{less_base}."
    )
    if run < target + base:
        needed = "target and base catch" if base else "target"
        text = f"The run is {whole(target + base - run)} short of the {needed}."
        result.add(note("run_below_target", text, Remedy("Work it out again as the run is updated.")))
    shares = []
    for party, rows in grouped(stock.tables["shares"], lambda row: row["party"]).items():
        levels, fish = zip(*sorted(({0: 0} | {row["allowable"]: row["fish"] for row in rows}).items()), strict=True)
        shares.append(
            {"party": party, "fish": float(np.interp(allowed, levels, fish)) if allowed <= levels[-1] else None}
        )
    if any(share["fish"] is None for share in shares):
        text = "The shares table stops short of this catch, so it cannot be shared out."
        result.add(note("shares_too_short", text, Remedy("Add rows for a larger allowable catch.")))
    elif shares and abs(sum(share["fish"] for share in shares) - allowed) > 1 + allowed / 1000:
        text = "The shares do not add up to the allowable catch."
        result.add(serious("shares_disagree", text, Remedy("Check the shares table.")))
    result.tables["shares"] = shares
    return result
