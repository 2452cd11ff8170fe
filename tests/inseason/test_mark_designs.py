"""Dropout, removals, the tests, and the stratified estimates."""

import datetime as dt
import math

import numpy as np
import pytest

from fieldtool import define, estimate, stats


@pytest.fixture
def study(season, log):
    """Logs fish as (week released or None, week recovered or None, values), and gives an estimate."""

    def date(week, day):
        return (dt.date(2025, 6, 1) + dt.timedelta(days=7 * week + day)).isoformat()

    def log_all(fish):
        with season.action():
            for tag, (released, recovered, values) in enumerate(fish, start=1):
                values = {"species": "chinook"} | values
                tagged = {"tag": tag} if released is not None and "count" not in values else {}
                if released is not None:
                    log("marking", date(released, 0), site="Wheel", **tagged, **values)
                if recovered is not None:
                    log("recovery", date(recovered, 3), **tagged, **values)

    return log_all


def weekly(released, unmarked, recaptures):
    yield from ((i, j, {}) for i, row in enumerate(recaptures) for j, fish in enumerate(row) for _ in range(fish))
    yield from ((i, None, {"count": marks - sum(recaptures[i])}) for i, marks in enumerate(released))
    yield from ((None, j, {"count": fish}) for j, fish in enumerate(unmarked))


def by_length(marking, recovery, seed=3, population=4000):
    """Each event catches small and large fish at its own pair of rates."""
    rng = np.random.default_rng(seed)
    for large in (rng.random(population) < 0.6).tolist():
        fish = {"length_mm": round(rng.normal(800 if large else 500, 35))}
        released, recovered = (0 if rng.random() < rates[large] else None for rates in (marking, recovery))
        yield released, recovered, fish


def test_dropout_follows_the_taku_formula(season, study):
    study(weekly([249], [7240], [[51]]))
    plain = estimate(season, "petersen")
    assert (round(plain.estimate), round(plain.se)) == (35057, 4270)
    define(season, "assumption", {"species": "king", "dropouts": 11, "followed": 50})
    result, spread = estimate(season, "petersen"), 0.22 * 0.78 / 50
    assert result.estimate == pytest.approx(plain.estimate * 0.78)
    assert result.se**2 == pytest.approx(plain.se**2 * (0.78**2 + spread) + plain.estimate**2 * spread)
    assert result.details["series"][-1]["estimate"] == result.estimate


def test_a_stored_lag_applies_until_the_option_overrides_it(season, study):
    study(weekly([50, 40], [100, 100], [[5, 5], [0, 2]]))
    define(season, "assumption", {"species": "king", "lag_days": 5})
    assert estimate(season, "petersen").details["marked"] == 50
    assert estimate(season, "petersen", lag_days=0).details["marked"] == 90


@pytest.mark.parametrize(("position", "added"), [("below", 0), ("above", 300)])
def test_marks_caught_on_the_way_are_not_at_large(season, study, log, position, added):
    study(weekly([200], [480], [[20]]))
    log("harvest", "06-02", species="king", count=300, marks_removed=30, position=position)
    result = estimate(season, "petersen")
    assert result.estimate == pytest.approx(stats.chapman_estimate(170, 500, 20) + added)
    assert "Marks caught on the way: 30 on 2 Jun" in result.explanation.left_out


def test_examining_the_fish_asked_for_reaches_the_objective(season, study):
    study(weekly([400], [190], [[10]]))
    examined = 200 + estimate(season, "petersen").details["more_to_examine"]
    then, sooner = (stats.chapman_figure(400, fish, round(fish / 20)) for fish in (examined, round(0.9 * examined)))
    assert 1.96 * then.se / then.estimate == pytest.approx(0.25, abs=0.003)
    assert 1.96 * sooner.se / sooner.estimate > 0.26


@pytest.mark.parametrize(
    ("marking", "recovery", "case"),
    [((0.2, 0.2), (0.2, 0.2), "I"), ((0.2, 0.2), (0.06, 0.3), "II"), ((0.35, 0.1), (0.2, 0.2), "III")],
)
def test_one_selective_event_leaves_the_pooled_estimate_sound(season, study, marking, recovery, case):
    study(by_length(marking, recovery))
    assert estimate(season, "selectivity").details["length_case"] == case
    assert estimate(season, "abundance").details["use"] == "petersen"
    assert (
        estimate(season, "composition").details["taken_from"]
        == {"I": "both events", "II": "the marked fish", "III": "the fish examined"}[case]
    )


def test_two_selective_events_call_for_strata_which_remove_the_bias(season, study):
    study(by_length((0.4, 0.08), (0.06, 0.4)))
    pooled, best = estimate(season, "petersen"), estimate(season, "abundance")
    assert (best.details["length_case"], best.details["use"]) == ("IV", "stratified")
    assert pooled.lower > 4000
    assert best.lower < 4000 < best.upper
    assert abs(best.details["large"]["estimate"] - 2400) < 3 * best.details["large"]["se"]
    assert best.estimate == estimate(season, "stratified").estimate
    assert any("Pooling may be biased" in warning for warning in pooled.warnings)


def test_a_species_with_no_large_size_is_split_where_its_lengths_differ(season, study):
    study((*weeks, fish | {"species": "sockeye"}) for *weeks, fish in by_length((0.4, 0.08), (0.06, 0.4)))
    result = estimate(season, "stratified")
    assert result.lower < 4000 < result.upper
    assert all(name.endswith(" mm") for name in result.details["by_class"])


def test_a_fish_remeasured_across_the_line_stays_in_its_marked_class(season, log):
    for tag, (marked, recovered) in enumerate([(655, 665), (700, 700)], start=1):
        log("marking", "06-01", species="king", tag=tag, length_mm=marked)
        log("recovery", "08-01", species="king", tag=tag, length_mm=recovered)
    by_class = estimate(season, "stratified").details["by_class"]
    assert [(one["marked"], one["recaptured"]) for one in by_class.values()] == [(1, 1), (1, 1)]


def test_chilkat_sexes_are_case_two(season, log):
    for sex, marked, examined, recaptured in (("M", 145, 245, 13), ("F", 92, 218, 19)):
        log("marking", "06-01", sex=sex, count=marked)
        log("recovery", "08-01", sex=sex, count=examined - recaptured)
        log("recovery", "08-01", sex=sex, count=recaptured, secondary_mark=True)
    details = estimate(season, "selectivity").details
    assert (details["sex_case"], details["length_case"]) == ("II", None)
    assert [round(row["statistic"], 2) for row in details["tests"] if row["kind"] == "sex"] == [4.92, 1.81, 4.34]


def test_darroch_from_records_is_the_answer_of_recapr(season, study):
    study(weekly([484, 1468, 399], [847, 6616, 2489], [[59, 30, 1], [45, 280, 38], [0, 42, 25]]))
    result = estimate(season, "darroch")
    assert (result.estimate, result.se) == pytest.approx((54053.47, 4890.999), abs=0.005)
    assert [stratum["release_weeks"] for stratum in result.details["strata"]] == [[23], [24], [25]]
    assert not result.details["pooled"]
    assert estimate(season, "abundance").details["use"] == "darroch"


def test_darroch_reports_its_pooling(season, study):
    study(weekly([300, 300, 20], [500, 900, 40], [[40, 10, 0], [0, 50, 1], [0, 0, 2]]))
    result = estimate(season, "darroch")
    assert result.estimate == pytest.approx(
        stats.darroch_estimate([300, 320], [540, 1003], [[40, 10], [0, 53]]).estimate
    )
    assert any("release weeks 23; 24-25" in warning for warning in result.warnings)


def test_an_inadmissible_solution_is_refused(season, study):
    study(weekly([100, 400], [300, 300], [[10, 20], [0, 10]]))
    result = estimate(season, "darroch")
    assert result.estimate is None
    assert "below 0 or above 1" in result.warnings[0]
    assert math.isfinite(estimate(season, "abundance").estimate)


def test_two_events_that_favour_the_same_fish_are_case_four(season, study):
    study(by_length((0.08, 0.3), (0.08, 0.3), population=8000))
    best = estimate(season, "abundance")
    assert best.details["use"] == "stratified"
    assert estimate(season, "petersen").upper < 8000
    assert best.lower < 8000 < best.upper


def test_unmarked_fish_that_were_not_measured_still_count_among_the_large(season, study):
    fish = list(by_length((0.2, 0.2), (0.3, 0.3)))
    study(
        (marked, seen, values if marked == 0 or at % 3 == 0 else {}) for at, (marked, seen, values) in enumerate(fish)
    )
    result = estimate(season, "abundance")
    assert result.details["large"]["lower"] < 2400 < result.details["large"]["upper"]
    assert any("have no size" in warning for warning in result.warnings)


def test_large_fish_follow_darroch_when_pooling_over_time_is_unsound(season, study):
    fish = list(weekly([400, 100], [600, 4000], [[160, 20], [2, 30]]))
    study((*weeks, values | {"length_mm": length}) for *weeks, values in fish for length in (500, 800))
    result = estimate(season, "abundance")
    assert result.details["use"] == "darroch"
    assert result.details["large"]["estimate"] == pytest.approx(result.estimate / 2)


def test_an_assumption_for_any_site_of_the_experiment_applies(season, study, log):
    study(weekly([200], [480], [[20]]))
    log("marking", "06-01", species="king", site="Second wheel")
    define(season, "assumption", {"species": "king", "site": "Wheel", "dropouts": 10, "followed": 50})
    assert estimate(season, "petersen", site="Creek").details["dropout"] == pytest.approx(0.2)
