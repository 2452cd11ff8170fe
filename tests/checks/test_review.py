"""Each check has a case that trips it, and its nearest innocent twin."""

import pytest

from fieldtool import FieldtoolError, accept, check, configure, define
from fieldtool.checks.review import check_typed

MARK = ("marking", "07-01", {"tag": "1234", "species": "chinook", "sex": "F", "length_mm": 800})
FOUND = {"tag": "1234", "species": "chinook"}
TESTED = {"tag_code": "040990", "mortalities": 0, "retention_pct": 100}
BATCH = ("tagging", "07-01", TESTED | {"machine_begin": 1000, "machine_end": 2000, "retags": 0})
LATER_BATCH = TESTED | {"machine_begin": 2000, "machine_end": 3000, "retags": 0}
PARR = ("tagging", "07-01", TESTED | {"tagged": 5, "stage": "parr", "brood_year": 2024})
DAYS = [("weir", f"06-{day}", {"count": count}) for day, count in ((28, 300), (29, 410), (30, 380))]
INTERVIEWS = [("creel_interview", "07-03", {"period": "am", "boat": boat, "kept": 1}) for boat in (1, 2)]
SCALES = {"scale_card": "007", "scale_number": 3}
BOAT_COUNT = {"period": "AM", "stratum": "July"}

# check, records already stored, the form and date of one more, values that trip it, and the change that clears it
CASES = [
    ("tag_applied_twice", [MARK], "marking", "07-02", {"tag": "1234"}, {"tag": "01234"}),
    ("tag_applied_twice", [MARK], "marking", "07-02", {"tag": "1234", "fate": "void"}, {"tag": "1235"}),
    ("tag_never_applied", [MARK], "recovery", "07-02", FOUND | {"tag": "1243"}, FOUND),
    ("tag_recovered_early", [MARK], "recovery", "06-30", FOUND, {"date": "2025-07-01"}),
    ("tag_disagrees", [MARK], "recovery", "07-02", FOUND | {"sex": "M"}, {"sex": "U"}),
    ("tag_disagrees", [MARK], "recovery", "07-02", FOUND | {"species": "coho"}, FOUND),
    ("tag_disagrees", [MARK], "recovery", "07-02", FOUND | {"length_mm": 680}, {"length_mm": 775}),
    ("unusual_size", [], "sample", "07-03", {"species": "pink", "length_mm": 850}, {"species": "chinook"}),
    ("unusual_size", [], "sample", "07-03", {"stage": "fry", "length_mm": 380}, {"length_mm": 38}),
    ("unusual_size", [], "marking", "07-03", {"species": "king", "length_mm": 900, "age": "1.1"}, {"age": "1.4"}),
    ("unusual_size", [], "sample", "07-03", {"stage": "fry", "weight_g": 37}, {"weight_g": 0.37}),
    ("unusual_size", [], "sample", "07-03", {"stage": "fry", "length_mm": 38, "weight_g": 3.7}, {"weight_g": 0.37}),
    ("scales_shared", [("sample", "07-03", SCALES)], "sample", "07-03", SCALES, {"scale_number": 4}),
    ("short_whole_night", [], "fyke", "07-03", {"count": 5, "hours": 1}, {"full_night": False}),
    (
        "hours_disagree",
        [("creel_interview", "07-03", INTERVIEWS[0][2] | {"hours": 9})],
        *("creel_interview", "07-03", INTERVIEWS[0][2] | {"species": "coho", "hours": 19}, {"hours": 9}),
    ),
    ("unusual_value", [], "conditions", "07-03", {"water_temp_c": 35}, {"water_temp_c": 3.5}),
    ("count_far_from_neighbours", DAYS, "weir", "07-01", {"count": 3900}, {"count": 900}),
    ("count_far_from_neighbours", DAYS, "weir", "07-01", {"count": 39}, {"status": "partial"}),
    ("day_and_shifts", DAYS, "weir", "06-30", {"count": 200, "shift": "am"}, {"species": "pink"}),
    ("missed_day", DAYS, "weir", "07-02", {"count": 400}, {"date": "2025-07-01"}),
    ("missed_day", [("fyke", "06-25", {"count": 1})], "fyke", "06-30", {"count": 1}, {"date": "2025-06-29"}),
    ("counter_overlaps", [BATCH], "tagging", "07-02", LATER_BATCH | {"machine_begin": 1900}, LATER_BATCH),
    ("counter_skips", [BATCH], "tagging", "07-02", LATER_BATCH | {"machine_begin": 2100}, {"injector": "B"}),
    (
        "counter_runs_backwards",
        [BATCH],
        "tagging",
        "07-02",
        BATCH[2] | {"machine_begin": 0, "machine_end": 900},
        LATER_BATCH,
    ),
    ("tag_code_shared", [PARR], "tagging", "07-02", PARR[2] | {"stage": "smolt"}, {"tag_code": "040991"}),
    ("tag_code_shared", [PARR], "tagging", "07-02", PARR[2] | {"brood_year": 2023}, {"brood_year": None}),
    ("no_tag_code", [], "tagging", "07-02", PARR[2] | {"tag_code": None}, TESTED),
    ("batch_pending", [], "tagging", "07-02", {"tag_code": "040990", "tagged": 5}, {"date": "2025-07-03"}),
    ("batch_not_rechecked", [], "tagging", "07-02", PARR[2] | {"retention_pct": 97.9}, {"retention_pct": 98}),
    ("more_interviews_than_boats", INTERVIEWS, "creel_count", "07-03", BOAT_COUNT | {"boats": 1}, {"boats": 2}),
    (
        "more_interviews_than_boats",
        [("creel_count", "07-03", BOAT_COUNT | {"boats": 1}), INTERVIEWS[0]],
        *("creel_interview", "07-03", INTERVIEWS[1][2], {"boat": 1, "species": "coho"}),
    ),
]


@pytest.mark.parametrize(("name", "stored", "form", "date", "values", "cure"), CASES, ids=[case[0] for case in CASES])
@pytest.mark.parametrize("tripped", [True, False], ids=["trips", "does not"])
def test_at_entry_and_again_in_check(season, log, name, stored, form, date, values, cure, tripped):
    for stored_form, stored_date, stored_values in stored:
        log(stored_form, stored_date, **stored_values)
    schema = season.form(form)
    typed = {"date": f"2025-{date}", "site": "Creek", "species": "chum"} | values | ({} if tripped else cure)
    typed = {field: value for field, value in typed.items() if field in schema.fields}
    at_entry = check_typed(season, schema, [season.reader(schema).read(typed).values | {"id": "new"}])
    season.add(form, typed)
    later = check(season)
    assert [flag.check for flag in at_entry] == [flag.check for flag in later] == [name] * tripped
    assert [flag.problem for flag in at_entry] == [flag.problem for flag in later]
    assert all(flag.message.startswith(flag.form) for flag in later)


def test_a_clock_earlier_than_the_last_change(season, log, set_clock):
    log("sample")
    set_clock("2025-07-03 19:55")
    assert check(season) == []
    set_clock("2025-06-01 08:00")
    assert [flag.check for flag in check(season)] == ["clock_behind"]
    misdated = log("sample", "06-01")
    set_clock("2025-07-04 08:00")
    assert [(flag.check, flag.records) for flag in check(season)] == [("clock_went_back", [misdated])]


def test_near_misses_put_the_likeliest_fish_first(season, log):
    for tag in range(1200, 1260):
        log("marking", "07-01", tag=tag, length_mm=700 if tag in (1234, 1256) else 550, sex="M")
    log("recovery", tag="1324", length_mm=700)
    log("recovery", tag="7256", length_mm=700)
    log("recovery", tag="99999")
    swapped, wrong_digit, stranger = (flag.problem for flag in check(season))
    assert "Could it be 1234 or 1224?" in swapped
    assert "Could it be 1256?" in wrong_digit
    assert "Could it be" not in stranger


def test_an_acceptance_needs_a_reason_and_lapses_when_the_values_change(season, log):
    record = log("sample", length_mm=990)
    (flag,) = check(season)
    with pytest.raises(FieldtoolError, match="reason"):
        accept(season, [flag.id], " ")
    accept(season, [flag.id], "Measured twice")
    season.edit("sample", record, {"notes": "a monster"})
    assert check(season) == []
    assert check(season, include_accepted=True)[0].reason == "Measured twice"
    season.edit("sample", record, {"length_mm": 1990})
    assert len(check(season)) == 1


def test_a_leaders_ranges_replace_ours(season, log):
    log("sample", length_mm=990)
    log("weir", count=500)
    define(season, "range", {"species": "chum", "low": 400, "high": 1000})
    define(season, "field", {"form": "weir", "name": "count", "usual_high": 400})
    assert [flag.problem for flag in check(season)] == ["Count 500 is unusual; usual is up to 400."]


def test_the_command_exits_1_while_any_flag_is_open(cli, season, log):
    assert cli.json("check", season.path) == []
    log("recovery", tag="77")
    (flag,) = cli.json("check", season.path, status=1)
    assert "Tag 77" in flag["message"]
    cli("accept", season.path, flag["id"], "--reason", "Tagged by another project")
    assert "0 open flags" in cli("check", season.path)


def test_one_neighbour_is_enough_only_for_a_wild_count(season, log):
    log("weir", "07-02", count=70)
    record = log("weir", count=700)
    assert check(season) == []
    season.edit("weir", record, {"count": 9999999})
    assert "9999999 is far above" in check(season)[0].problem


def test_a_fish_of_a_species_that_the_season_does_not_list(season, log):
    log("marking", species="kokanee")
    assert check(season) == []
    configure(season, {"species": "king"})
    assert [flag.check for flag in check(season)] == ["unlisted_species"]


@pytest.mark.parametrize(("counts", "flagged"), [((120, 8), True), ((3, 2), False)])
def test_a_sheet_typed_again_under_another_site_is_flagged(season, log, counts, flagged):
    for site in ("Upper", "Lower"):
        for species, count in zip(("chum", "pink"), counts, strict=True):
            log("weir", site=site, species=species, count=count)
    assert [flag.check for flag in check(season)] == ["same_at_two_sites"] * flagged


@pytest.mark.parametrize("seen_before", [False, True])
def test_a_recapture_entered_twice_is_flagged(season, log, seen_before):
    log("marking", tag="104")
    log("recovery", tag="104")
    log("recovery", tag="104", seen_before=seen_before)
    assert [flag.check for flag in check(season)] == ["tag_entered_twice"] * (not seen_before)


def test_a_counter_reading_with_no_start_is_still_held_against_the_next(season, log):
    log("tagging", "07-02", tag_code="041205", machine_end=21000, tagged=2600)
    log("tagging", tag_code="041205", machine_begin=2100, machine_end=3000, retags=0)
    assert "counter_overlaps" in [flag.check for flag in check(season)]
