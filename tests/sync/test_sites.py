"""One site under two names, and putting that right from camp or office."""

import pytest

from fieldtool import FieldtoolError, accept, check, configure, define, estimate, import_file, settle, undo
from fieldtool.checks.sites import rename_site
from fieldtool.forms.similar_names import near_twins
from fieldtool.store.proofing import is_proofed, proof_day
from fieldtool.store.verify import verify


def flags(camp, *checks):
    return [flag for flag in check(camp.season) if flag.check in (checks or ("similar_sites", "renamed_site"))]


def is_split(camp, **options):
    return "site_split" in [notice.code for notice in estimate(camp.season, "weir", **options).serious_notices]


@pytest.mark.parametrize(
    "names",
    [
        "Weir/Wier",
        "Weir/Wer",
        "Canyon/Kanyon",
        "Fish Creek/Fish Creak",
        "Fish Creek/Fish Cr.",
        "Side Channel/Side-Channel",
        "Wheel 1/Whel 1",
        "Wheel 1/Wheel #01",
        "Fish Creek/Fishcreak",
        "Rivière/Riviere",
        "Weir/Weirr",
    ],
)
def test_slips_are_near_twins(names):
    assert near_twins(tuple(names.split("/")))


@pytest.mark.parametrize(
    "names",
    [
        "Wheel 1/Wheel 2",
        "Wheel/Wheel 2",
        "Wheel 1/Wheel 11",
        "Upper/Lower",
        "Upper Weir/Lower Weir",
        "Wheel A/Wheel B",
        "Wheel/Wheel B",
        "WheelA/WheelB",
        "Reach VII/Reach VIII",
        "NF Weir/SF Weir",
        "East/West",
        "North Fork/South Fork",
        "Mill Creek/Hill Creek",
        "Chilkat/Chilkoot",
        "Km 1.5/Km 15",
        "Elk/Elm",
        "A/B",
        "-/+",
    ],
)
def test_neighbours_are_not(names):
    assert not near_twins(tuple(names.split("/")))


@pytest.fixture
def split(a):
    a.add(date="07-01", site="Weir", count=10)
    a.add(date="07-02", site="Weir", count=10)
    a.add(date="07-03", site="Wier", count=5)
    return a


def test_a_split_run_is_serious_until_the_flags_choice_merges_it(split):
    split.add(site="Weir", species="coho", count=1)
    assert is_split(split, species="chum", site="Weir")
    assert is_split(split, species="chum", site="Wier")
    assert not is_split(split, species="coho")
    assert not is_split(split, species="chum", as_of="2025-07-02")
    (flag,) = flags(split)
    assert "Did you mean Weir?" in flag.message
    settle(split.season, flag.id, 1)
    assert (flags(split), estimate(split.season, "weir", species="chum").estimate) == ([], 25)


def test_sites_accepted_as_two_stay_so(split):
    accept(split.season, [flags(split)[0].id], "Two streams")
    for day in (4, 5, 6):
        split.add(date=f"07-0{day}", site="Wier", count=5)
    assert not flags(split)
    assert not is_split(split, site="Weir")


def test_a_slip_that_was_corrected_by_hand_leaves_no_flag(split):
    split.season.edit("weir", split.season.rows("weir", site="Wier")[0]["id"], {"site": "Weir"})
    assert not flags(split)


def test_twins_are_flagged_if_listed_apart_but_not_if_listed_together(a, b, laptop):
    configure(a.season, {"sites": "Weir"})
    configure(b.season, {"sites": "Wier"})
    a.sync(b)
    assert len(flags(a)) == 1
    together = laptop("c")
    configure(together.season, {"sites": "Mill, Mile"})
    assert not flags(together)


def test_a_rename_reaches_every_form_and_setting_and_one_undo_takes_it_back(a, b):
    season = a.season
    configure(season, {"sites": "Wheel, Wier"})
    define(season, "form", {"name": "bears"})
    season.add("bears", {"date": "2025-07-03", "site": "Wier"})
    for form, date, values in (
        ("weir", "07-01", {"count": 1}),
        ("weir", "07-03", {"count": 2}),
        ("sample", "07-03", {}),
    ):
        a.add(form, date, site="Wier", **values)
    season.add("history", {"date": "2020-07-03", "site": "Wier", "species": "chum", "count": 9})
    define(season, "goal", {"species": "chum", "site": "Wier", "lower": 5})
    define(season, "assumption", {"species": "chum", "site": "Wier", "lag_days": 2})
    configure(season, {"petersen_sites": "Wier, Wheel"})
    configure(season, {"fry_zero_days_before": 3}, species="chum", site="Wier")
    proof_day(season, "weir", "2025-07-03", "ZZ")
    accept(season, [flags(a, "missed_day")[0].id], "Flood")
    tables, items, _ = a.everything()

    assert rename_site(season, "wier", "Main weir").records == 5
    a.sync(b)
    now, settings, _ = b.everything()
    assert "wier" not in repr([now, {k: v for k, v in settings.items() if not k.startswith("renamed/")}]).lower()
    assert b.season.settings.sites == ["Wheel", "Main weir"]
    assert b.season.settings.get("fry_zero_days_before", "chum", "Main weir") == 3
    assert estimate(b.season, "weir").goal["lower"] == 5
    assert is_proofed(b.season, season.form("weir"), "2025-07-03")
    assert not flags(b, "missed_day")

    undo(season)
    assert a.everything()[0] == tables
    assert season.settings.items == items
    assert verify(season).repaired == {}


def test_capitals_are_corrected_everywhere(a, b):
    a.add(site="weir", count=1)
    define(a.season, "goal", {"species": "chum", "site": "weir", "lower": 5})
    proof_day(a.season, "weir", "2025-07-03", "ZZ")
    a.sync(b)
    rename_site(a.season, "weir", "Weir")
    b.add(date="07-04", site="weir", count=1)
    a.sync(b)
    assert (b.column("site"), b.season.settings.defined("goal")[0]["site"]) == (["Weir", "Weir"], "Weir")
    assert is_proofed(b.season, b.season.form("weir"), "2025-07-03")
    assert not flags(b)
    assert undo(a.season).startswith("renaming the site weir to Weir")
    assert a.column("site") == ["weir", "weir"]


def test_daily_logs_that_a_merge_brings_together_are_told_of_and_kept(cli, split):
    split.add(date="07-01", site="Wier", count=10)
    split.add(date="07-02", site="Wier", count=7)
    assert "2 daily logs for the same day" in flags(split)[0].choices[0].label
    assert "2 daily logs for the same day" in cli("rename-site", split.path, "Wier", "Weir")
    (conflict,) = flags(split, "conflict")
    assert "count 7" in conflict.message
    assert "count 10" in conflict.message
    undo(split.season)
    assert sorted(split.column()) == [5, 7, 10, 10, 10]


def test_a_log_typed_on_two_laptops_still_counts_once(a, b):
    for camp in (a, b):
        camp.add(site="Wier", count=4)
    a.sync(b)
    rename_site(a.season, "Wier", "Weir")
    assert (a.column("site"), a.column()) == (["Weir"], [4])


def test_a_rename_settles_no_conflict(a, b):
    edited, deleted = (a.add(date=date, site="Wier", count=1) for date in ("07-01", "07-02"))
    a.sync(b)
    for record in (edited, deleted):
        a.season.edit("weir", record, {"count": 2})
    b.season.edit("weir", edited, {"count": 3})
    b.season.delete("weir", deleted)
    a.sync(b)
    rename_site(a.season, "Wier", "Weir")
    assert (len(flags(a, "conflict")), a.column("site")) == (2, ["Weir", "Weir"])


def test_a_merge_will_not_choose_between_two_goals(split):
    for site, lower in (("Weir", 5), ("Wier", 9)):
        define(split.season, "goal", {"species": "chum", "site": site, "lower": lower})
    with pytest.raises(FieldtoolError, match="their own goal"):
        rename_site(split.season, "Wier", "Weir")
    assert split.column("site") == ["Weir", "Weir", "Wier"]


def test_the_office_renames_and_late_records_are_flagged(cli, a, office, address):
    a.add(date="07-01", site="Camp", count=10)
    a.sync(office)
    assert "Renamed Camp to Weir: 1 record" in cli("rename-site", address, "camp", "Weir")
    a.add(date="07-02", site="Camp", count=5)
    a.sync(office)
    (flag,) = flags(a)
    assert "Camp was renamed Weir" in flag.message
    assert is_split(a, site="Weir")
    settle(a.season, flag.id, 1)
    assert (flags(a), estimate(a.season, "weir").estimate) == ([], 15)


def test_a_file_imported_again_after_a_rename_adds_no_fish(a, tmp_path):
    (tmp_path / "f.csv").write_text("date,site,species,length_mm\n2025-07-03,Wier,chum,500\n")
    import_file(a.season, "sample", "f.csv")
    rename_site(a.season, "Wier", "Weir")
    import_file(a.season, "sample", "f.csv")
    assert a.column("site", "sample") == ["Weir"]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [("Weer", "X", "Did you mean"), ("Weir", " ", "blank"), ("Weir", "Weir", "already"), ("Weir", "x" * 500, "new:")],
)
def test_a_bad_rename_is_refused(cli, split, old, new, said):
    assert said in cli.refuses("rename-site", split.path, old, new)
