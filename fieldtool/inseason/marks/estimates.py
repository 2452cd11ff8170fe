"""The mark-recapture estimates by name, and the choice among them."""

import math
from copy import deepcopy
from typing import Any

from fieldtool import stats
from fieldtool.inseason.marks import darroch as by_week
from fieldtool.inseason.marks import petersen as pooled
from fieldtool.inseason.marks import selectivity as tests
from fieldtool.inseason.marks import stratified as by_class
from fieldtool.inseason.marks.cautions import add_cautions, why_no_estimate
from fieldtool.inseason.marks.experiment import Experiment, start
from fieldtool.inseason.result import LIMITS, Estimate, Question, as_limits, figure_of
from fieldtool.stats.limits import lognormal_figure
from fieldtool.store.season import Season


def petersen(season: Season, question: Question) -> Estimate:
    result, experiment = start(season, question, pooled.METHOD)
    pooled.add_pooled(experiment, result)
    add_cautions(season, experiment, result, why_no_estimate(experiment.counts, result.site))
    result.details |= pooled.precision(experiment, result) | {"series": []}
    if not question.headline_only:
        result.details["series"] = pooled.running(experiment)
        if result.estimate is not None and (faults := _faults(tests.selectivity_tests(experiment))):
            result.warnings.append(f"Pooling may be biased: {faults[0][1]}. See abundance for the estimate to use.")
    return result


def selectivity(season: Season, question: Question) -> Estimate:
    result, experiment = start(season, question, tests.METHOD)
    result.goal = None
    add_cautions(
        season, experiment, result, None if experiment.recaptured else "No tests: there are no recaptures yet."
    )
    lengths = tests.samples(experiment, lambda fish: fish.length_mm)
    result.details |= tests.selectivity_tests(experiment)
    result.details["lengths"] = {
        name: sorted(sample.items()) for name, sample in zip(("marked", "examined", "recaptured"), lengths, strict=True)
    }
    result.explain(
        "Length: D is the widest gap between two samples' cumulative shares. Others: X2 = sum((O - E)^2 / E)",
        *(
            f"{row['kind'].capitalize()}, {row['test']}: {'D' if row['df'] is None else 'X2'} = "
            f"{row['statistic']:.3f}, P = {row['p']:.3f}"
            for row in result.details["tests"]
            if row["p"] is not None
        ),
    )
    return result


def stratified(season: Season, question: Question) -> Estimate:
    result, experiment = start(season, question, by_class.METHOD)
    by_class.add_stratified(experiment, result, question.by)
    add_cautions(season, experiment, result, why_no_estimate(experiment.counts, result.site))
    return result


def darroch(season: Season, question: Question) -> Estimate:
    result, experiment = start(season, question, by_week.METHOD)
    by_week.add_darroch(experiment, result)
    add_cautions(season, experiment, result, why_no_estimate(experiment.counts, result.site))
    return result


def abundance(season: Season, question: Question) -> Estimate:
    return best_abundance(season, question)[0]


def best_abundance(season: Season, question: Question) -> tuple[Estimate, Experiment]:
    blank, experiment = start(season, question, pooled.METHOD)
    found = tests.selectivity_tests(experiment)
    candidates = {name: deepcopy(blank) for name in ("petersen", "size", "sex", "darroch")}
    pooled.add_pooled(experiment, candidates["petersen"])
    by_week.add_darroch(experiment, candidates["darroch"])
    for by in ("size", "sex"):
        by_class.add_stratified(experiment, candidates[by], by)
    faults = _faults(found)
    choice, why = next(
        ((name, fault) for name, fault in faults if candidates[name].estimate is not None),
        ("petersen", "nothing better can be had" if faults else _no_fault(found)),
    )
    result, sized = candidates[choice], candidates["size"]
    large = sized.details["by_class"].get(by_class.LARGE)
    if large and large["estimate"] and choice != "size":
        result.warnings += by_class.unclassed_fish(experiment, "size")
        if choice != "petersen":
            large = large | as_limits(_large_part(result, sized))
    result.method = {"petersen": pooled.METHOD, "darroch": by_week.METHOD}.get(choice, by_class.METHOD)
    result.warnings += [
        f"It may be biased: {fault}, and this does not correct for it." for n, fault in faults if n != choice
    ]
    result.details = {
        "use": "stratified" if choice in ("size", "sex") else choice,
        "by": choice if choice in ("size", "sex") else None,
        "why": why,
        **{name: found[name] for name in ("length_case", "sex_case", "consistent", "advice")},
        "candidates": {name: {part: getattr(one, part) for part in LIMITS} for name, one in candidates.items()},
        "by_class": candidates["sex" if choice == "sex" else "size"].details["by_class"],
        "large": large,
    }
    add_cautions(season, experiment, result, why_no_estimate(experiment.counts, result.site))
    result.details |= pooled.precision(experiment, result)
    return result, experiment


def _large_part(whole: Estimate, sized: Estimate) -> stats.Figure | None:
    """The size strata pool over time and sex, so where that is unsound they give only the large fish's share."""
    if not (figure := figure_of(whole)) or not sized.estimate:
        return None
    parts = sized.details["by_class"]
    share = parts[by_class.LARGE]["estimate"] / sum(part["estimate"] for part in parts.values())
    spread = (1 - share) * math.hypot(*(part["se"] / part["estimate"] for part in parts.values()))
    return stats.figure_product(figure, lognormal_figure(share, share * spread))


def _faults(found: dict[str, Any]) -> list[tuple[str, str]]:
    """Each reason not to pool, after the estimate that answers it."""
    reasons = {
        "size": (found["length_case"] == "IV", "both events select by length (Case IV)"),
        "darroch": (found["consistent"] is False, "the recapture rate and the marked share both vary"),
        "sex": (found["sex_case"] == "IV", "both events select by sex (Case IV)"),
    }
    return [(name, reason) for name, (applies, reason) in reasons.items() if applies]


def _no_fault(found: dict[str, Any]) -> str:
    settled = {"length": found["length_case"], "sex": found["sex_case"], "time": found["consistent"]}
    open_questions = ", ".join(name for name, answer in settled.items() if not answer)
    return f"no test speaks against pooling{f' (not settled: {open_questions})' if open_questions else ''}"
