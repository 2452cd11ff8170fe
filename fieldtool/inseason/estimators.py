"""The estimates by name: what computes each, what it reads, and where its method comes from."""

from collections.abc import Callable
from dataclasses import dataclass

from fieldtool.inseason.ages.composition import SAMPLED_FORMS, composition
from fieldtool.inseason.ages.juveniles import juveniles
from fieldtool.inseason.creel import creel
from fieldtool.inseason.effort import EFFORTS, cpue
from fieldtool.inseason.fry import fry
from fieldtool.inseason.marks import estimates as marks
from fieldtool.inseason.outlook.backtest import backtest
from fieldtool.inseason.outlook.basis import PROJECTED_FORMS
from fieldtool.inseason.outlook.projection import projection
from fieldtool.inseason.outmigration import outmigration
from fieldtool.inseason.result import Estimate, Question
from fieldtool.inseason.retention import retention
from fieldtool.inseason.schedule import schedule
from fieldtool.inseason.spawners import spawners
from fieldtool.inseason.survey_index import foot_to_weir, peak
from fieldtool.inseason.timing import timing
from fieldtool.inseason.weir import weir
from fieldtool.store.daily_counts import TIMED_FORMS
from fieldtool.store.season import Season

Compute = Callable[[Season, Question], Estimate]


@dataclass(frozen=True)
class Estimator:
    compute: Compute
    source: str
    forms: tuple[str, ...]  # with the option `form`, those to choose from; else the last has the sites to choose
    pools_sites: bool = False
    options: tuple[str, ...] = ()
    also_reads: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()  # the starts of their names


_CHAPELL, _HEINL = "Chapell 2013 (Chilkat River)", "Heinl, Koerner and Blick 2000 (Fish Creek)"
_OUR_REGRESSION = "fieldtool's own, after the regression of Staton and Catalano 2019 (Kuskokwim River)"
_AIMS = ("goal/", "assumption/")
_MARKS = ("travel_", "petersen_", *_AIMS)
_CREEL = ("creel_count", "creel_stratum")
_FRY = ("cutoff", "multiplier")


def _of_marks(compute: Compute, source: str, *options: str) -> Estimator:
    return Estimator(compute, source, ("marking", "recovery"), True, ("lag_days", *options), ("harvest",), _MARKS)


def _of_index(compute: Compute, source: str) -> Estimator:
    return Estimator(compute, source, ("survey",), settings=("calibration/", "window/", "goal/"))


ESTIMATORS = {
    "projection": Estimator(
        projection,
        _OUR_REGRESSION,
        PROJECTED_FORMS,
        options=("form", "lag_days"),
        also_reads=("history", "harvest", "recovery"),
        settings=("forecast/", *_MARKS),
    ),
    "backtest": Estimator(
        backtest, _OUR_REGRESSION, PROJECTED_FORMS, options=("form", "years"), also_reads=("history",)
    ),
    "abundance": _of_marks(marks.abundance, f"{_CHAPELL}, Appendix A1; ADF&G's Taku River practice"),
    "petersen": _of_marks(marks.petersen, f"Chapman 1951, as in {_CHAPELL}; lag and dropout as on the Taku River"),
    "selectivity": _of_marks(marks.selectivity, f"{_CHAPELL}, Appendix A1; Seber 1982"),
    "stratified": _of_marks(marks.stratified, f"Chapman 1951, as in {_CHAPELL}", "by"),
    "darroch": _of_marks(marks.darroch, "Darroch 1961; Seber 1982, chapter 11"),
    "weir": Estimator(
        weir,
        "Hansen and Blain 2013; the 40% limit of Hansen et al. 2016",
        ("weir",),
        also_reads=("history",),
        settings=_AIMS,
    ),
    "timing": Estimator(
        timing, f"Mundy 1984, as in {_CHAPELL}", TIMED_FORMS, False, ("form",), ("history",), ("goal/",)
    ),
    "cpue": Estimator(cpue, _CHAPELL, tuple(EFFORTS), pools_sites=True, options=("form",)),
    "fry": Estimator(fry, _HEINL, ("fyke",), options=_FRY, settings=("fry_",)),
    "outmigration": Estimator(
        outmigration, f"{_HEINL}; Chapman 1951 for the trials", ("fyke",), False, _FRY, ("efficiency",), ("fry_",)
    ),
    "retention": Estimator(retention, "Johnson 2013 (Unuk River)", ("tagging",), True, settings=("retention_",)),
    "spawners": Estimator(
        spawners,
        "English et al. 1992; the Gaussian curve of Millar et al. 2012",
        ("survey",),
        options=("stream_life", "observer_pct", "method"),
        settings=_AIMS,
    ),
    "peak": _of_index(peak, "Hendrich et al. 2008 (Unuk River)"),
    "foot_to_weir": _of_index(foot_to_weir, _HEINL),
    "creel": Estimator(
        creel, f"{_CHAPELL}, after Cochran 1977", ("creel_interview",), True, ("quantity", "subset"), _CREEL
    ),
    "schedule": Estimator(schedule, _CHAPELL, ("creel_stratum",), pools_sites=True),
    "composition": Estimator(
        composition, f"{_HEINL}; {_CHAPELL}", SAMPLED_FORMS, options=("form", "stage"), also_reads=("weir", "recovery")
    ),
    "juveniles": Estimator(juveniles, "Johnson 2013 (Unuk River)", ("sample",), True, ("stage",), settings=_AIMS[1:]),
}
