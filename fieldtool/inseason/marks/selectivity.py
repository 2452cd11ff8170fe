"""Whether the two events catch fish alike, by time, place, length and sex."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import Any

from fieldtool import stats
from fieldtool.inseason.marks.events import Fish, total
from fieldtool.inseason.marks.experiment import Experiment
from fieldtool.inseason.result import day_of
from fieldtool.stats.hypotheses import ALPHA, Test, pooled_for_test

METHOD = "Kolmogorov-Smirnov tests of length and chi-square tests of sex, time and place, at P < 0.10"
FEWEST_RECAPTURES = 5
PAIRS = {"marked v recaptured": (0, 2), "examined v recaptured": (1, 2), "marked v examined": (0, 1)}
RECAPTURE_RATE, MIXING = "recapture rate by week of release", "mixing of early and late marks"
MARKED_SHARES = ("marked share by week of recovery", "marked share by recovery site")
_ADVICE = {
    "I": "neither event selects by {0}. Pool, and take composition from both events.",
    "II": "recovery selects by {0}, marking does not. Pool, and take composition from the marked fish.",
    "III": "marking selects by {0}, recovery does not. Pool, and take composition from the fish examined.",
    "IV": "both events select by {0}. Do not pool: estimate each {0} class apart, and add them.",
}


@lru_cache(maxsize=1024)
def week_of(date: str) -> tuple[int, int]:
    day = day_of(date)
    return day.year, stats.statistical_week(day)


def tally(fish: Iterable[Fish], key: Callable[[Fish], Any]) -> Counter[Any]:
    """Fish whose key is None are left out."""
    counts: Counter[Hashable] = Counter()
    for one in fish:
        counts[key(one)] += one.number
    del counts[None]
    return +counts


def known_sex(fish: Fish) -> str | None:
    return fish.sex if fish.sex in ("M", "F") else None


def samples(experiment: Experiment, trait: Callable[[Fish], Any]) -> list[Counter[Any]]:
    """Marked, examined and recaptured fish. A recapture that was not measured again is taken as it was marked."""
    recaptured = tally(experiment.recaptured, lambda fish: trait(fish) or (fish.as_marked and trait(fish.as_marked)))
    return [tally(experiment.marked, trait), tally(experiment.examined, trait), recaptured]


def selectivity_tests(experiment: Experiment) -> dict[str, Any]:
    lengths = samples(experiment, lambda fish: fish.length_mm)
    if lengths[2].total() >= FEWEST_RECAPTURES:
        length = _compared("length", lengths, stats.ks_test)
    else:
        length = _compared("length", samples(experiment, lambda fish: fish.size_class), _by_class)
    sex = _compared("sex", samples(experiment, known_sex), _by_class)
    consistency = [_row("consistency", name, test) for name, test in _consistency(experiment).items()]
    rejected = {row["test"]: row["rejected"] for row in consistency}
    shares = [rejected[name] for name in MARKED_SHARES if rejected[name] is not None]
    # Any one of the three conditions is enough for pooling.
    conditions = [rejected[RECAPTURE_RATE], rejected[MIXING], any(shares) if shares else None]
    tested = [failed for failed in conditions if failed is not None]
    consistent = True if False in tested else False if None not in (conditions[0], conditions[2]) else None
    return {
        **{"length_case": length[0], "sex_case": sex[0], "consistent": consistent},
        "advice": [length[1], sex[1], _consistency_advice(consistent)],
        "tests": length[2] + sex[2] + consistency,
    }


def _compared(
    trait: str, counts: list[Counter[Any]], compare: Callable[[Counter[Any], Counter[Any]], Test | None]
) -> tuple[str | None, str, list[dict[str, Any]]]:
    sizes = [sample.total() for sample in counts]
    enough = min(sizes) >= FEWEST_RECAPTURES
    tests = {name: compare(counts[one], counts[other]) if enough else None for name, (one, other) in PAIRS.items()}
    rows = [_row(trait, name, test) for name, test in tests.items()]
    if not enough:
        lacking = f"it needs {FEWEST_RECAPTURES} marked and recaptured fish of known {trait}"
        return None, f"{trait.capitalize()}: not tested; {lacking}.", rows
    # Samples that are all of one class cannot differ.
    case = stats.selectivity_case([test.p if test else 1 for test in tests.values()], *sizes)
    if case is None:
        return None, f"{trait.capitalize()}: the tests fit no case. Pool for now, but compare with Stratified.", rows
    return case, f"{trait.capitalize()}, Case {case}: {_ADVICE[case].format(trait)}", rows


def _by_class(one: Counter[Any], other: Counter[Any]) -> Test | None:
    classes = sorted(one.keys() | other.keys())
    return stats.chi_square_test([[sample[name] for name in classes] for sample in (one, other)])


def _consistency(experiment: Experiment) -> dict[str, Test | None]:
    def release_week(fish: Fish) -> tuple[int, int] | None:
        return fish.as_marked and week_of(fish.as_marked.date)

    def week(fish: Fish) -> tuple[int, int]:
        return week_of(fish.date)

    def marked_share(key: Callable[[Fish], Any], *, smallest_first: bool = False) -> Test | None:
        examined = tally(experiment.examined, key)
        order = sorted(examined, key=lambda name: (examined[name] * smallest_first, name))
        return _equal_rates(tally(experiment.recaptured, key), examined, order)

    released = tally(experiment.marked, week)
    return {
        RECAPTURE_RATE: _equal_rates(tally(experiment.recaptured, release_week), released, sorted(released)),
        MARKED_SHARES[0]: marked_share(week),
        MARKED_SHARES[1]: marked_share(lambda fish: fish.site, smallest_first=True),
        MIXING: _mixing(experiment),
    }


def _equal_rates(hits: Counter[Any], totals: Counter[Any], order: list[Any]) -> Test | None:
    rows = pooled_for_test([hits[name] for name in order], [totals[name] for name in order])
    return stats.chi_square_test(rows) if rows else None


def _mixing(experiment: Experiment) -> Test | None:
    """Marks of each half of the season, by whether they were seen early, late or never."""
    trips = [(fish.as_marked.date, fish.date) for fish in experiment.recaptured if fish.as_marked]
    if len(trips) < 4 * FEWEST_RECAPTURES:
        return None
    mid_release, mid_recovery = (sorted(dates)[len(dates) // 2] for dates in zip(*trips, strict=True))
    seen = Counter((released < mid_release, recovered < mid_recovery) for released, recovered in trips)
    table = []
    for early in (True, False):
        released = total([fish for fish in experiment.marked if (fish.date < mid_release) == early])
        table.append([seen[early, True], seen[early, False], max(0, released - seen[early, True] - seen[early, False])])
    return stats.chi_square_test(table)


def _row(kind: str, name: str, test: Test | None) -> dict[str, Any]:
    found = test._asdict() if test else dict.fromkeys(Test._fields)
    return {"kind": kind, "test": name} | found | {"rejected": test.p < ALPHA if test else None}


def _consistency_advice(consistent: bool | None) -> str:
    if consistent is None:
        return "Time and place: too few tagged recaptures, weeks or sites to show that pooling is safe."
    if consistent:
        return "Time and place: one of the conditions for pooling holds."
    return "Time and place: both the recapture rate and the marked share vary. Do not pool: use Darroch."
