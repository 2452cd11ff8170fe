import datetime as dt
from collections import Counter

import pytest

from fieldtool import Season
from fieldtool.simulate.mishaps.cases import CLEAN, MISHAPS, case, mishaps_of
from fieldtool.simulate.mishaps.seasons import SEASONS
from fieldtool.simulate.mishaps.trial import DAY
from tests.benchmarks.mishaps import Answer, answers, fails

SEED = 7
GEAR = ["weir", "wheel", "fyke"]


def pairs(season, mishap, many=12):
    """Seasons as they would have been, each beside itself with the mishap."""
    return [(case(season, CLEAN, SEED, number), case(season, mishap, SEED, number)) for number in range(many)]


def absent(form, first, second):
    """The records of one season that the other lacks."""
    others = {repr(record) for record in second.records[form]}
    return [record for record in first.records[form] if repr(record) not in others]


def total(records, name="count"):
    return sum(record.get(name, 1) or 0 for record in records)


def days_counted(trial):
    return sorted(
        {
            record["date"]
            for record in trial.written(trial.log)
            if record.get("status") != "out" and record.get("hours") != 0
        }
    )


def stored(trial, path, form):
    trial.write(path)
    with Season.open(path) as season:
        return season.rows(form)


@pytest.mark.parametrize("season", SEASONS)
def test_a_seed_gives_one_case_and_no_mishap_changes_the_truth(season):
    clean = case(season, CLEAN, SEED)
    assert clean.fish != case(season, CLEAN, SEED + 1).fish
    assert clean.fish != case(season, CLEAN, SEED, 1).fish
    for mishap in mishaps_of(season):
        trial = case(season, mishap, SEED)
        assert trial == case(season, mishap, SEED)
        assert trial.fish == clean.fish
        assert (trial == clean) == (mishap == CLEAN)


def test_every_mishap_befalls_some_season_and_none_befalls_the_wrong_one():
    assert {mishap for season in SEASONS for mishap in mishaps_of(season)} == set(MISHAPS)
    with pytest.raises(ValueError, match="lost_nets cannot befall weir"):
        case("weir", "lost_nets", SEED)


@pytest.mark.parametrize("season", ["weir", "wheel"])
def test_a_clean_log_adds_up_to_the_truth_to_date(season, tmp_path):
    trials = [case(season, CLEAN, SEED, number) for number in range(10)]
    for number, trial in enumerate(trials):
        assert total(stored(trial, tmp_path / f"{number}.db", trial.log)) == trial.to_date
    assert {trial.to_date < trial.total for trial in trials} == {True, False}


@pytest.mark.parametrize(
    ("season", "mishap", "effort"),
    [("wheel", "lost_hours", "hours"), ("fyke", "lost_hours", "hours"), ("fyke", "lost_nets", "nets")],
)
def test_gear_that_fishes_less_logs_it_and_catches_that_much_less(season, mishap, effort):
    ratios, lengths = [], set()
    for clean, trial in pairs(season, mishap, 40):
        usual, reduced = absent(clean.log, clean, trial), absent(clean.log, trial, clean)
        assert [record["date"] for record in usual] == [record["date"] for record in reduced]
        fished = total(reduced, effort) / total(usual, effort)
        assert fished < 1
        ratios.append(total(reduced) / total(usual) / fished)
        lengths.add(len(reduced))
    # One spell's catch varies about its effort by up to a quarter, so the mean of 40 does by under 4%.
    assert sum(ratios) / len(ratios) == pytest.approx(1, abs=0.1)
    assert len(lengths) > 5


def test_a_weir_that_loses_hours_logs_a_partial_day_or_loses_a_shift():
    ways = set()
    for clean, trial in pairs("weir", "lost_hours", 30):
        assert total(trial.written("weir")) < clean.to_date
        assert days_counted(trial) == days_counted(clean)
        ways |= {record["status"] for record in absent("weir", trial, clean)} or {"not logged"}
    assert ways == {"partial", "out", "not logged"}


def test_fish_that_pass_an_idle_marking_crew_are_inspected_unmarked():
    for clean, trial in pairs("mark_recapture", "lost_hours", 4):
        applied = {record["tag"] for record in trial.records["marking"]}
        assert len(applied) < len(clean.records["marking"])
        assert {record["tag"] for record in trial.records["recovery"] if record.get("tag")} <= applied
        assert total(trial.records["recovery"]) == total(clean.records["recovery"])


@pytest.mark.parametrize("season", GEAR)
def test_missed_days_are_logged_as_not_fished_or_not_at_all(season):
    logged = set()
    for clean, trial in pairs(season, "missed_days"):
        missed = sorted(set(days_counted(clean)) - set(days_counted(trial)))
        assert missed[-1] - missed[0] < 10 * DAY
        assert missed[-1] < trial.today
        written = absent(trial.log, trial, clean)
        assert total(written) == 0
        logged.add(bool(written))
    assert logged == {True, False}


def test_missed_surveys_are_between_the_first_and_the_last():
    missed = set()
    for clean, trial in pairs("surveys", "missed_days"):
        assert [days_counted(trial)[end] for end in (0, -1)] == [days_counted(clean)[end] for end in (0, -1)]
        missed.add(len(absent("survey", clean, trial)))
    assert missed == {1, 2, 3}


def test_a_batch_whose_check_was_missed_is_pending(tmp_path):
    trial = case("tagging", "missed_days", SEED)
    bases = Counter(row["retention_basis"] for row in stored(trial, tmp_path / "s.db", "tagging"))
    assert 1 <= bases["pending"] <= 4
    assert bases.total() == len(trial.fish)


@pytest.mark.parametrize("season", GEAR)
def test_a_late_start_misses_the_first_fish(season):
    for clean, trial in pairs(season, "late_start"):
        first = days_counted(trial)[0]
        assert days_counted(trial) == [day for day in days_counted(clean) if day >= first]
        assert sum(fish for day, fish in trial.fish.items() if day < first) >= 0.05 * trial.to_date


@pytest.mark.parametrize("season", [*GEAR, "surveys", "creel"])
def test_an_early_end_misses_the_last_fish_and_is_asked_about_after_the_run(season):
    for _, trial in pairs(season, "early_end"):
        last = days_counted(trial)[-1]
        assert sum(fish for day, fish in trial.fish.items() if day > last) >= 0.05 * trial.total
        assert trial.to_date == trial.total


@pytest.mark.parametrize("season", ["weir", "fyke_with_trials", "surveys", "creel", "tagging"])
def test_a_slip_adds_drops_or_changes_one_digit_of_one_number(season):
    """A creel's numbers seldom have a second digit to drop."""
    growth = set()
    for clean, trial in pairs(season, "slipped_digit", 100 if season == "creel" else 30):
        [(right, wrong)] = [
            (str(before[name]), after[name])
            for form in clean.records
            for before, after in zip(clean.records[form], trial.records[form], strict=True)
            for name in before
            if before[name] != after[name]
        ]
        shorter, longer = sorted([right, wrong], key=len)
        if len(right) == len(wrong):
            assert sum(a != b for a, b in zip(right, wrong, strict=True)) == 1
        else:
            assert shorter in [longer[:at] + longer[at + 1 :] for at in range(len(longer))]
        growth.add(len(wrong) - len(right))
    assert growth == {-1, 0, 1}


@pytest.mark.parametrize("season", ["weir", "wheel", "surveys", "tagging"])
def test_the_store_takes_a_copy_under_another_key_as_a_second_record(season, tmp_path):
    trial = next(trial for _, trial in pairs(season, "typed_twice") if not trial.copies.on_second_laptop)
    rows = stored(trial, tmp_path / "s.db", trial.log)
    assert len(rows) == len(trial.written(trial.log)) + len(trial.copies.records) > len(trial.written(trial.log))


def test_fish_typed_on_two_laptops_are_there_twice_after_a_sync(tmp_path):
    trial = next(trial for _, trial in pairs("mark_recapture", "typed_twice") if trial.copies.on_second_laptop)
    rows = stored(trial, tmp_path / "s.db", "recovery")
    assert total(rows) == total(trial.records["recovery"]) + total(trial.copies.records)


def test_a_second_site_sees_some_fish_again_and_the_same_share_of_marks():
    tags_seen_twice, marked, inspected, expected = 0, 0, 0, 0
    for clean, trial in pairs("mark_recapture", "two_sites", 6):
        second = absent("recovery", trial, clean)
        assert len({record["site"] for record in trial.records["recovery"]}) == 2
        assert not any(record.get("seen_before") for record in second)
        first_seen = {record["tag"]: record["date"] for record in clean.records["recovery"] if record.get("tag")}
        again = [record for record in second if record.get("tag") in first_seen]
        assert all(record["date"] > first_seen[record["tag"]] for record in again)
        tags_seen_twice += len(again)
        marked += sum(bool(record.get("tag")) for record in second)
        inspected = total(second)
        expected += inspected * len(clean.records["marking"]) / clean.total
    assert tags_seen_twice > 10
    assert marked == pytest.approx(expected, abs=3 * expected**0.5)


def test_the_busiest_periods_keep_their_boat_counts_and_lose_their_interviews():
    for clean, trial in pairs("creel", "too_busy"):
        assert trial.records["creel_count"] == clean.records["creel_count"]
        boats = {(record["date"], record["period"]): record["boats"] for record in clean.records["creel_count"]}
        busy = {(record["date"], record["period"]) for record in absent("creel_interview", clean, trial)}
        assert min(boats[period] for period in busy) >= max(boats[period] for period in boats.keys() - busy)
        left = Counter((record["date"], record["period"]) for record in trial.records["creel_interview"])
        assert max(left[period] for period in busy) <= 1


def answer(estimate, lower=None, upper=None, severity=None, mishap="late_start"):
    notices = [{"code": "any", "severity": severity, "text": ""}] if severity else []
    return Answer("weir", mishap, 0, "", dt.date.min.isoformat(), 1000, estimate, lower, upper, notices)


@pytest.mark.parametrize(
    ("given", "is_silently_wrong"),
    [
        (answer(850, 800, 950), True),
        (answer(1200, 1050, 1400), True),
        (answer(850), True),
        (answer(850, 800, 950, "note"), True),
        (answer(850, 800, 950, "serious"), False),
        (answer(850, 700, 1000), False),
        (answer(910, 910, 910), False),
        (answer(None), False),
    ],
)
def test_what_the_benchmark_calls_silently_wrong(given, is_silently_wrong):
    assert given.is_silently_wrong == is_silently_wrong


@pytest.mark.parametrize("bad", [answer(850), answer(1000, severity="serious", mishap=CLEAN)])
def test_a_row_fails_above_one_in_twenty(bad):
    assert not fails([bad] + [answer(1000)] * 19)
    assert fails([bad] + [answer(1000)] * 18)


def test_the_benchmark_asks_the_real_estimator_of_the_real_file(tmp_path):
    [[found]] = answers(["weir"], [CLEAN], [3], SEED, keep_in=tmp_path)
    assert found.estimate == found.truth == case("weir", CLEAN, SEED, 3).to_date
    assert [path.name for path in tmp_path.glob("*.db")] == ["weir-clean-7-3.db"]
