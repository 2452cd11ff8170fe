import datetime as dt
import re
from dataclasses import replace
from pathlib import Path

import pytest

from fieldtool import Season, accept, check, define, estimate, write_report
from fieldtool.answers.brief import brief
from fieldtool.answers.brief_words import NO_RUNS, lines
from fieldtool.answers.questions import all_questions
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.exchange.writing.charts import draw
from fieldtool.views.parts import Band, Chart, Trace
from fieldtool.wording import whole
from tests.benchmarks.report_pages import CHROMIUM, PAPERS, printed_pages
from tests.exchange.pages import Page

MARKUP = "<b>$x_{$</b><script>"


def report_of(season, **options):
    write_report(season, "out.html", **options)
    return Page.read("out.html")


def chapters_of(page):
    """The titles of the estimates under each heading."""
    sections = page.parts("section")[1:-1]
    return {section.parts("h2")[0].text: [title.text for title in section.parts("h3")] for section in sections}


@pytest.fixture(scope="module")
def demo_report(demo_file, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "demo.html"
    with Season.open(demo_file) as season:
        write_report(season, path)
    return path


def test_the_report_has_every_estimate_and_needs_no_other_file(demo, demo_report):
    page, weir = Page.read(demo_report), estimate(demo, "weir", species="sockeye")
    assert page.tags.count("article") == len(all_questions(demo))
    assert page.tags.count("svg") >= len(all_questions(demo))
    assert all(value.startswith("#") for name, value in page.attributes if name.endswith(("href", "src")))
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    for words in (
        "(simulated)",
        weir.method,
        whole(weir.estimate),
        *(flag.message for flag in check(demo) if flag.records),
    ):
        assert words in page.text


def test_the_report_opens_with_the_brief_which_can_be_had_alone(demo, demo_report, cli):
    cli("report", demo.path, "brief.html", "--brief")
    page, (alone,) = Page.read(demo_report), Page.read("brief.html").parts("section")
    assert page.parts("section")[0].text == alone.text
    runs = brief(demo)
    said = [words for run in runs for words in (run.title, *(line.text for line in lines(run)))]
    assert [line for line in alone.text.splitlines() if line][1:] == said
    assert list(chapters_of(page))[: len(runs)] == [run.title for run in runs]


def test_each_figure_of_the_brief_is_in_its_runs_chapter(demo, demo_report):
    for run, chapter in zip(brief(demo), Page.read(demo_report).parts("section")[1:], strict=False):
        marked = " ".join(part.text for part in chapter.parts("article") if "in the brief" in part.text)
        for figure in filter(None, [run.to_date, run.projected, *run.also]):
            assert whole(figure.estimate) in marked


def test_the_report_names_no_key_or_flag(demo_report):
    text = Page(Page.read(demo_report).html.replace("<", " <")).parts("body")[0].text
    assert not re.findall(r"--[a-z]+|\b[Pp]ress\b|\bF\d\b|Ctrl\+", text)


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")
@pytest.mark.parametrize("paper", PAPERS)
def test_the_demo_prints_to_a_dozen_pages_and_its_brief_to_one(demo, demo_report, paper):
    write_report(demo, "brief.html", brief=True)
    assert printed_pages(Path("brief.html"), paper) == 1
    assert 1 < printed_pages(demo_report, paper) <= 12


def test_only_serious_notices_are_on_the_first_page(season, log, cli):
    log("tagging", species="coho", tag_code="049999", tagged=5000, mortalities=0, retention_pct=99)
    log("tagging", "07-04", species="coho", tag_code="049999", tagged=20)
    log("weir", count=40)
    with Season.create("other.db", project=season.project, year=season.year) as other:
        other.add("weir", {"date": "2025-07-03", "site": "Creek", "species": "chum", "count": 6000})
    for path in ("other.db", season.path):
        cli("sync", path, "office.db")
    with Season.open(season.path) as synced:
        page = report_of(synced)
        (conflict,) = estimate(synced, "weir").serious_notices
        (pending,) = [notice for notice in estimate(synced, "retention").notices if "pending" in notice.code]
    first, *chapters = page.parts("section")
    assert [part.text for part in first.parts("p") if ("class", "serious") in part.attributes] == [str(conflict)]
    assert "Choose the right one." in first.text
    assert pending.text not in first.text
    for notice, title in ((conflict, "Weir"), (pending, "Tag retention")):
        assert any(str(notice) in part.text and title in part.text for part in page.parts("article"))
    assert "Coho" not in chapters[0].text


def test_two_weirs_are_two_runs_each_with_its_own_samples(season, log):
    for site in ("North", "South"):
        log("weir", site=site, count=40)
        log("sample", site=site, age="0.3", sex="F")
    chapters = chapters_of(report_of(season))
    assert list(chapters) == ["Chum, North", "Chum, South"]
    for name, titles in chapters.items():
        assert any(title.startswith("Age and sex") for title in titles)
        assert all(title.endswith(name.removeprefix("Chum")) for title in titles)


def test_a_nets_catch_of_fry_is_not_put_with_the_adults(season, log):
    log("weir", count=40)
    log("fyke", count=900, hours=8)
    chapters = chapters_of(report_of(season))
    assert not any("Fyke" in title for title in chapters["Chum"])
    assert any(title.startswith("Catch rate") for title in chapters["Chum fry"])


def test_a_new_estimator_appears_by_its_declaration(season, log, monkeypatch):
    log("weir", count=40)
    weir = ESTIMATORS["weir"]
    monkeypatch.setitem(ESTIMATORS, "video", replace(weir, name="video", title="Video count", brief=None))
    assert "Video count: Chum, Creek" in chapters_of(report_of(season))["Chum"]


def test_a_long_daily_table_is_folded_whole_and_other_long_tables_are_not(season, log):
    for day in range(1, 21):
        log("tagging", f"06-{day:02}", tag_code=f"0499{day:02}", tagged=100, mortalities=0, retention_pct=99)
    (article,) = report_of(season).parts("article")
    (folded,) = [part for part in article.parts("details") if "table" in part.tags]
    assert folded.tags.count("tr") == 1 + 20
    assert "049920" in Page(article.html.replace(folded.html, "")).text


@pytest.mark.parametrize("only_brief", [False, True])
def test_users_text_stays_text(season, log, only_brief):
    for site in (MARKUP, "Creek"):
        log("weir", site=site, count=5)
    log("sample", site=MARKUP, length_mm=2900)
    log("creel_stratum", stratum=MARKUP, periods=4, site=None)
    for period in "12":
        log("creel_count", site=MARKUP, period=period, stratum=MARKUP, boats=1)
        log("creel_interview", site=MARKUP, period=period, boat="1", kept=1, hours=2)
    accept(season, [flag.id for flag in check(season)], MARKUP)
    page = report_of(season, brief=only_brief)
    assert not {"b", "script"} & set(page.tags)
    assert MARKUP in page.parts("section")[0].text
    assert only_brief or page.text.count(MARKUP) > 4


@pytest.mark.parametrize("only_brief", [False, True])
def test_an_empty_season_reports_and_a_count_is_held_against_its_goal(season, log, only_brief):
    assert NO_RUNS in report_of(season, brief=only_brief).text
    define(season, "goal", {"species": "chum", "lower": 100})
    first = report_of(season, brief=only_brief).parts("section")[0].text
    assert "not counted yet" in first
    assert "100 or more" in first
    log("weir", count=40)
    first = report_of(season, brief=only_brief).parts("section")[0].text
    assert "40 through the weir" in first
    assert "below" in first


def test_several_seasons_each_have_their_brief(season, log):
    log("weir", count=40)
    with Season.create("earlier.db", project=season.project, year=2024) as earlier:
        earlier.add("weir", {"date": "2024-07-03", "site": "Creek", "species": "chum", "count": 77})
        page = report_of([earlier, season])
    briefs = [part.text for part in page.parts("section") if ("class", "brief") in part.attributes]
    assert [("Creek 2024" in text, "77 through" in text) for text in briefs] == [(True, True), (False, False)]
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))


@pytest.mark.parametrize(("highest_limit", "top_tick", "is_cut"), [(190, "150", False), (9000, "100", True)])
def test_a_chart_shows_its_limits_whole_or_says_how_far_they_reach(highest_limit, top_tick, is_cut):
    days = [dt.date(2025, 7, 1), dt.date(2025, 7, 20)]
    low, middle, high = (list(zip(days, ends, strict=True)) for ends in ((0, 40), (50, 60), (highest_limit, 80)))
    drawn = draw(Chart("Fish a day", [Trace("", "main", middle)], Band("limits", low, high), (0, 100)), "c")
    assert [label.text for label in Page(drawn.svg).parts("text") if label.text.isdigit()][-1] == top_tick
    assert ("9,000" in drawn.remark) == is_cut
