"""Each tagged brood's marked fraction, and its parr and smolts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from fieldtool import stats
from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, note, serious_if
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Result, figures, grouped, with_se
from fieldtool.postseason.steps.escapement import Escapement
from fieldtool.stats import smolts
from fieldtool.stats.contributions import marked_fraction
from fieldtool.stats.quantity import Quantity, measured, ratio
from fieldtool.stats.smolts import BySeason, Juveniles

_COUNTS = ("examined", "clipped", "heads", "fall_tags", "spring_tags", "wand_fall", "wand_spring")
_FEW_CLIPS, _ALPHA = 5, 0.05


@dataclass
class JuvenileProduction:
    result: Result
    theta: dict[int, Quantity] = field(default_factory=dict)
    smolts: dict[int, Quantity] = field(default_factory=dict)


def juveniles(stock: Stock, escapement: Escapement) -> JuvenileProduction:
    found = JuvenileProduction(Result("juveniles"))
    samples, releases = (
        grouped(stock.tables[name], lambda row: row["brood_year"]) for name in ("tag_samples", "releases")
    )
    found.result.tables["marked_fraction"] = [
        _marked_fraction(brood, rows, found) for brood, rows in sorted(samples.items()) if _tally(rows)["examined"]
    ]
    estimates = {
        brood: own
        for brood in sorted(samples.keys() & releases.keys())
        if (own := _abundance(brood, samples[brood], releases[brood], stock.tables["wand_checks"], found.result))
    }
    for row in stock.tables["juveniles"]:
        if row["theta"]:
            found.theta[row["brood_year"]] = measured(row["theta"], row["theta_se"])
        if row["smolts"]:
            estimates[row["brood_year"]] = (Juveniles(measured(row["smolts"], row["smolts_se"])), "given")
    found.smolts = {brood: own.smolts for brood, (own, _) in sorted(estimates.items())}
    found.result.tables["smolts"] = [_row(brood, *estimates[brood], escapement) for brood in found.smolts]
    _add_warnings(found.result, escapement)
    unread = [row["brood_year"] for row in found.result.tables["marked_fraction"] if row["theta"] is None]
    if stock.tables["tag_strata"]:
        text = "No head has been read, so there is no marked fraction"
        found.result.add_for(unread, note("no_heads_read", text, Remedy("Add the tag lab's readings when they come.")))
    if found.smolts:
        last = max(found.smolts)
        found.result.headline.append(
            f"Smolts for {len(found.smolts)} of the broods; {with_se(found.smolts[last])} from {last}."
        )
    elif found.theta:
        found.result.headline.append(f"Marked fractions for {len(found.theta)} of the broods.")
    return found


def _tally(rows: Sequence[Values]) -> Counter[str]:
    return Counter({name: sum(row[name] or 0 for row in rows) for name in _COUNTS})


def _marked_fraction(brood: int, rows: Sequence[Values], found: JuvenileProduction) -> Values:
    inriver = [row for row in rows if row["examined"]]
    tally = _tally(inriver)
    valid = tally["fall_tags"] + tally["spring_tags"]
    is_known = tally["heads"] or not tally["clipped"]
    theta = marked_fraction(tally["examined"], tally["clipped"], tally["heads"], valid) if is_known else None
    if theta and theta.estimate:
        found.theta[brood] = theta
    row = {
        "brood_year": brood,
        **{name: tally[name] for name in _COUNTS[:3]},
        "valid_tags": valid,
        **figures("theta", theta),
    }
    for by in ("age", "site"):
        parts = [_tally(own) for name, own in grouped(inriver, itemgetter(by)).items() if name]
        test = (
            stats.chi_square_test([[part["clipped"], part["examined"] - part["clipped"]] for part in parts])
            if parts[1:]
            else None
        )
        row |= {f"{by}_chi2": test and test.statistic, f"{by}_p": test and test.p}
    return row


def _abundance(
    brood: int, samples: Sequence[Values], releases: Sequence[Values], checks: Sequence[Values], result: Result
) -> tuple[Juveniles, str] | None:
    def released(name: str) -> BySeason:
        fish = [(row["stage"] == "parr", row["tagged"] if row[name] is None else row[name]) for row in releases]
        return BySeason(*(sum(own for is_fall, own in fish if is_fall == wanted) for wanted in (True, False)))

    tally, tagged = _tally(samples), released("tagged")
    examined, clipped = tally["examined"], tally["clipped"]
    decoded, by_wand = (
        BySeason(tally[a], tally[b]) for a, b in (("fall_tags", "spring_tags"), ("wand_fall", "wand_spring"))
    )
    if not clipped or clipped > sum(tagged):
        problem = "no clipped adult has been seen" if not clipped else "more adults were clipped than juveniles tagged"
    elif not tagged.fall:
        return smolts.one_season(round(tagged.spring), examined, clipped), "Chapman"
    elif not tagged.spring:
        problem = "only parr were tagged, so their winter survival is not known"
    elif checks:
        right, wrong = (
            BySeason(*(sum(row[f"{s}_{kind}"] for row in checks) for s in BySeason._fields))
            for kind in ("right", "wrong")
        )
        return smolts.with_wand(tagged, decoded, by_wand, examined, clipped, right, wrong), "Chilkat model"
    elif all(decoded) and all(released("valid")):
        return smolts.two_seasons(tagged, released("valid"), decoded, examined, clipped), "Unuk method"
    else:
        problem = "tags of both seasons must come back first"
    remedy = Remedy("If its smolts are known another way, give them in the juveniles table.")
    result.add(note("no_smolt_estimate", f"No smolt estimate for brood {brood}: {problem}.", remedy))
    return None


def _row(brood: int, found: Juveniles, method: str, escapement: Escapement) -> Values:
    parents = escapement.spawners.get(brood)
    per_spawner = ratio(found.smolts, parents.value) if parents and parents.value.estimate else None
    return {
        "brood_year": brood,
        **figures("smolts", found.smolts),
        **figures("parr", found.parr),
        **figures("overwinter_survival", found.overwinter_survival),
        **figures("smolts_per_spawner", per_spawner),
        "method": method,
    }


def _add_warnings(result: Result, escapement: Escapement) -> None:
    fractions, abundances = result.tables["marked_fraction"], result.tables["smolts"]

    def broods(rows: Sequence[Values], name: str, low: float, high: float) -> list[int]:
        return [row["brood_year"] for row in rows if row[name] is not None and low <= row[name] < high]

    for by in ("age", "site"):
        # Among many broods a few differ by chance, so only a P that survives Bonferroni's correction is serious.
        is_clear = bool(fractions and broods(fractions, f"{by}_p", 0, _ALPHA / (2 * len(fractions))))
        text = f"The clipped share differs by {by} (P < {_ALPHA}), so pooling it may be biased"
        remedy = Remedy("Look for strays or missed clips in those samples.")
        result.add_for(
            broods(fractions, f"{by}_p", 0, _ALPHA), serious_if(is_clear, f"clips_differ_by_{by}", text, remedy)
        )
    examine_more = Remedy("Examine more of the brood's adults.")
    result.add_for(
        broods(fractions, "clipped", 1, _FEW_CLIPS),
        note("few_clips", f"Under {_FEW_CLIPS} clipped adults", examine_more),
    )
    result.add_for(
        broods(abundances, "overwinter_survival", 1, float("inf")),
        note("survival_over_one", "Overwinter survival comes out over 1, by chance", examine_more),
    )
    if escapement.spawners and escapement.ages.counted:
        last_whole = max(escapement.spawners) - max(escapement.ages.counted)
        result.add_for(
            broods(fractions, "brood_year", last_whole + 1, float("inf")),
            note(
                "brood_still_returning",
                "Provisional until every age has returned",
                Remedy("Run this again after next season."),
            ),
        )
    if fractions:
        result.method.append("Marked fraction = clipped / examined x valid tags / heads, pooled over a brood's years.")
