"""A Ricker fit with its goal, intervals, diagnostics and yield profile; and Beverton-Holt beside it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np

from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, note, serious, serious_if
from fieldtool.postseason.results import Result, plain, year_spans
from fieldtool.stats import ricker
from fieldtool.stats.beverton_holt import fit_beverton_holt
from fieldtool.wording import counted, whole

MULTIPLES = (0.8, 1.6)
YIELD_FRACTIONS = (70, 80, 90)
FEW_BROODS, LITTLE_CONTRAST, MUCH_ERROR = 15, 4, 0.25
_NEAR_THE_DATA = 1.2  # times the escapements seen, within which the shape of the curve matters little
_ROUNDING_ERROR = 1e-9  # a coefficient that is exactly zero can be fitted as a little above it
_PROFILE_STEPS = 50
_NEEDED = ("ln_alpha", "beta", "s_msy", "lower", "upper", "goal_lower", "goal_upper")
_OTHER_EVIDENCE = Remedy("Base the goal on other evidence, such as past escapements.")


class Pair(NamedTuple):
    brood_year: int
    spawners: float
    recruits: float | None
    spawners_se: float | None = None
    smolts: float | None = None
    survival: float | None = None


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """The stock settings of the same names."""

    recruits: str = "adults"
    survival: str = "none"
    young_per_spawner: float = 0
    return_rate: float | None = None
    lognormal_correction: bool = True
    goal_range: str = "msy90"

    @classmethod
    def of(cls, settings: Values) -> "FitOptions":
        return cls(**{name: settings[name] for name in vars(cls())})


def fit_goal(pairs: Sequence[Pair], options: FitOptions, name: str) -> Result:
    result = Result(name, figures=dict.fromkeys(_NEEDED))
    rates = [options.return_rate] if options.return_rate else [pair.survival for pair in pairs if pair.survival]
    used = _usable(pairs, options, result)
    problem = _problem(used, rates, options)
    if problem:
        result.refuse(note("no_goal", f"No goal: {problem}.", Remedy("Check the broods, and the settings of the fit.")))
        return result
    spawners, by_smolts = [pair.spawners for pair in used], options.recruits == "smolts"
    recruits = [_recruits(pair, options, used) for pair in used]
    covariate = [math.log(pair.survival or 1) for pair in used] if options.survival == "covariate" else None
    scale = (fmean(rates) if by_smolts else 1) / (1 + options.young_per_spawner)
    fit = ricker.fit_ricker(
        spawners, recruits, covariate, spawners_per_recruit=scale, corrected=options.lognormal_correction
    )
    result.figures |= (
        _parameters(fit) | _diagnostics(used, fit, result) | {"young_per_spawner": options.young_per_spawner}
    )
    result.figures |= {"return_rate": fmean(rates)} if by_smolts else {}
    result.tables["fit"] = [
        {
            "brood_year": pair.brood_year,
            "spawners": pair.spawners,
            "recruits": own,
            "fitted": own * math.exp(-residual),
            "residual": residual,
        }
        for pair, own, residual in zip(used, recruits, fit.line.residuals.tolist(), strict=True)
    ]
    holt = fit_beverton_holt(spawners, recruits)
    result.figures |= {
        "beverton_holt_s_msy": holt and holt.s_msy(scale, corrected=options.lognormal_correction),
        "beverton_holt_alpha": holt and holt.alpha,
        "beverton_holt_capacity": holt and holt.capacity,
    }
    result.method += _method(options, used)
    is_flat = fit.curve.beta * max(spawners) <= _ROUNDING_ERROR
    if is_flat or fit.curve.a <= _ROUNDING_ERROR:
        why = "returns per spawner do not fall as spawners rise" if is_flat else "the stock does not replace itself"
        result.refuse(note("curve_has_no_optimum", f"No goal: in these broods {why}.", _OTHER_EVIDENCE))
    else:
        _add_goal(fit, options, result)
        _note_extrapolation(spawners, result)
    result.figures = plain(result.figures)
    return result


def _note_extrapolation(spawners: Sequence[float], result: Result) -> None:
    best = result.figures["s_msy"]
    if not min(spawners) <= best <= max(spawners):
        is_far = not min(spawners) / _NEAR_THE_DATA <= best <= max(spawners) * _NEAR_THE_DATA
        text = "S_MSY lies outside the escapements that have been seen, so it is an extrapolation."
        result.add(serious_if(is_far, "goal_extrapolated", text, _OTHER_EVIDENCE))


def profile_table(curves: ricker.Curves, top: float) -> list[Values]:
    step = float(f"{top / _PROFILE_STEPS:.1g}")
    spawners = [step * number for number in range(1, round(top / step) + 1)]
    columns = {f"p_{percent}": curves.profile(spawners, percent / 100) for percent in YIELD_FRACTIONS}
    return [{"spawners": fish} | {name: own[at] for name, own in columns.items()} for at, fish in enumerate(spawners)]


def _usable(pairs: Sequence[Pair], options: FitOptions, result: Result) -> list[Pair]:
    def response(pair: Pair) -> float | None:
        return pair.smolts if options.recruits == "smolts" else pair.recruits

    known = [pair for pair in pairs if response(pair) is not None]
    result.add_for(
        (pair.brood_year for pair in known if not (pair.spawners and response(pair))),
        serious(
            "brood_of_no_fish",
            "Left out, as a logarithm cannot be taken of no fish",
            Remedy("If a figure is unknown, leave it blank. A true failure left out flatters the stock."),
        ),
    )
    known = [pair for pair in known if pair.spawners and response(pair)]
    if options.survival == "none":
        return known
    result.add_for(
        (pair.brood_year for pair in known if not pair.survival),
        note(
            "no_marine_survival",
            "Left out, as they have no marine survival",
            Remedy("Give their smolts, or fit without survival."),
        ),
    )
    return [pair for pair in known if pair.survival]


def _problem(used: Sequence[Pair], rates: Sequence[float], options: FitOptions) -> str | None:
    fewest = 4 + (options.survival == "covariate")
    if options.recruits == "smolts" and options.survival != "none":
        return "smolts come before marine survival, so choose one or the other"
    if len(used) < fewest:
        return f"it needs {fewest} broods with both spawners and {options.recruits}, and has {len(used)}"
    if options.recruits == "smolts" and not rates:
        return "no brood has both smolts and recruits, so smolts cannot be turned into adults"
    if len({pair.spawners for pair in used}) == 1:
        return "every brood has the same spawners"
    if options.survival == "covariate" and len({pair.survival for pair in used}) == 1:
        return "every brood has the same survival"
    return None


def _recruits(pair: Pair, options: FitOptions, used: Sequence[Pair]) -> float:
    fish = (pair.smolts if options.recruits == "smolts" else pair.recruits) or 0
    if options.survival == "adjust":
        return fish * geometric_mean(own.survival or 1 for own in used) / (pair.survival or 1)
    return fish


def _parameters(fit: ricker.RickerFit) -> Values:
    line, found = fit.line, dict[str, float]()
    for name, value, se in zip(("ln_alpha", "beta", "gamma"), line.coefficients, line.standard_errors, strict=False):
        found |= {name: value, f"{name}_se": se}
    return found | {
        "ln_alpha_corrected": fit.curve.a - fit.offset,
        "residual_variance": line.residual_variance,
        "r_squared": line.r_squared,
        "adjusted_r_squared": line.adjusted_r_squared,
    }


def _diagnostics(used: Sequence[Pair], fit: ricker.RickerFit, result: Result) -> Values:
    spawners, residuals = [pair.spawners for pair in used], fit.line.residuals
    cvs = [(pair.spawners_se / pair.spawners) ** 2 for pair in used if pair.spawners_se is not None]
    is_exact = fit.line.residual_variance < 1e-20
    found = {
        "broods": len(used),
        "contrast": max(spawners) / min(spawners),
        "durbin_watson": None if is_exact else ricker.durbin_watson(residuals),
        "autocorrelation": None if is_exact else ricker.lag_one_correlation(residuals),
        "measurement_share": ricker.measurement_share(spawners, cvs) if len(cvs) == len(used) else None,
    }
    use_bayes = Remedy("The Bayesian model allows for that.")
    if len(used) < FEW_BROODS:
        text = f"Only {counted(len(used), 'brood')}, so the goal is provisional."
        result.add(note("few_broods", text, Remedy("Review it as more broods return.")))
    if max(spawners) < LITTLE_CONTRAST * min(spawners):
        text = f"The largest escapement is under {LITTLE_CONTRAST} times the smallest: little contrast."
        result.add(note("little_contrast", text, Remedy("Weigh the limits of S_MSY, not just the figure.")))
    if (found["autocorrelation"] or 0) > 2 / math.sqrt(len(used)):
        result.add(serious("autocorrelated", "Residuals follow one another, so the limits are too narrow.", use_bayes))
    if (found["measurement_share"] or 0) > MUCH_ERROR:
        text = f"Over {MUCH_ERROR:.0%} of the spread in spawners is error, which biases the fit."
        result.add(serious("spawners_imprecise", text, use_bayes))
    return found


def _add_goal(fit: ricker.RickerFit, options: FitOptions, result: Result) -> None:
    curve, resampled = fit.curve, fit.bootstrap()
    best = float(curve.s_msy)
    goal = curve.range_for(0.9) if options.goal_range == "msy90" else [multiple * best for multiple in MULTIPLES]
    lower, upper = np.quantile(fit.plausible_curves().s_msy, [0.025, 0.975], method="nearest")
    names = ("goal_lower", "goal_upper", "msy95_lower", "msy95_upper", "bootstrap_p05", "bootstrap_p95")
    ends = (*goal, *curve.range_for(0.95), *np.quantile(resampled.s_msy, [0.05, 0.95], method="nearest"))
    result.figures |= {"s_msy": best, "lower": lower, "upper": upper, **dict(zip(names, ends, strict=True))}
    result.figures |= {
        "u_msy": curve.beta * best,
        "s_max": 1 / curve.beta,
        "s_eq": curve.a / curve.beta,
        "msy": curve.yield_at(best),
    }
    result.figures["bootstrap_unsolved"] = np.mean((resampled.a <= 0) | (resampled.beta <= 0))
    result.tables["yield_profile"] = profile_table(resampled, 3 * best)
    if math.isinf(upper):
        text = "S_MSY has no upper limit: these broods also fit a curve that never bends down."
        result.add(serious("goal_unbounded", text, _OTHER_EVIDENCE))
    limits = f"{whole(lower)} to {whole(upper)}" if math.isfinite(upper) else f"{whole(lower)} or more"
    how = "90% of the greatest yield" if options.goal_range == "msy90" else "0.8 to 1.6 times S_MSY"
    result.headline += [
        f"S_MSY {whole(best)} (95% limits {limits}).",
        f"Goal range {whole(goal[0])} to {whole(goal[1])}: {how}.",
    ]
    if holt := result.figures["beverton_holt_s_msy"]:
        result.headline.append(f"Beverton-Holt would put S_MSY at {whole(holt)}.")
    else:
        result.method.append("Beverton-Holt has no optimum here: its best curve is flat or straight.")


def _method(options: FitOptions, used: Sequence[Pair]) -> Iterator[str]:
    yield f"ln(R/S) = ln(alpha) - beta S by least squares, on broods {year_spans(pair.brood_year for pair in used)}."
    if options.recruits == "smolts":
        yield "R is smolts, turned into adults by the mean return rate."
    if options.survival == "covariate":
        yield "Log survival is a covariate, held at its mean. It shares the recruits' error, which flatters the fit."
    if options.survival == "adjust":
        yield "Returns are adjusted to the geometric mean survival."
    if options.young_per_spawner:
        yield f"Returns hold {options.young_per_spawner:.3f} young fish for each spawner, which are taken out."
    yield f"S_MSY is the exact optimum, with {'the' if options.lognormal_correction else 'no'} lognormal correction."
    yield "Its limits come from the regression's t distribution; the yield profile from resampled residuals."
