import re
from html.parser import HTMLParser
from pathlib import Path

from fieldtool import accept, check, define, estimate, undefine, write_blank_sheets, write_report
from fieldtool.answers.questions import all_questions

MARKUP = "<b>$x_{$</b><script>"


class Page(HTMLParser):
    def __init__(self, name):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(Path(name).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_the_report_has_every_estimate_and_needs_no_other_file(demo, cli):
    cli("report", demo.path, "out.html")
    page, weir = Page("out.html"), estimate(demo, "weir", species="sockeye")
    assert page.tags.count("section") == len(all_questions(demo)) + 2
    assert page.tags.count("svg") >= len(all_questions(demo))
    assert all(value.startswith("#") for name, value in page.attributes if name.endswith(("href", "src")))
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    assert re.search(r"Sockeye escapement goal, [\d,]+ to [\d,]+: projected", page.text)
    for words in ("(simulated)", weir.method, f"{weir.estimate:,.0f}", check(demo)[0].message):
        assert words in page.text


def test_users_text_stays_text(season, log):
    log("weir", site=MARKUP, count=5)
    log("sample", site=MARKUP, length_mm=2900)
    log("creel_stratum", stratum=MARKUP, periods=4, site=None)
    for period in "12":
        log("creel_count", site=MARKUP, period=period, stratum=MARKUP, boats=1)
        log("creel_interview", site=MARKUP, period=period, boat="1", kept=1, hours=2)
    accept(season, [flag.id for flag in check(season)], MARKUP)
    write_report(season, "out.html")
    page = Page("out.html")
    assert not {"b", "script"} & set(page.tags)
    assert page.text.count(MARKUP) > 4


def test_a_count_is_held_against_its_goal_and_an_empty_season_still_reports(season, log):
    define(season, "goal", {"species": "chum", "lower": 100})
    write_report(season, "out.html")
    assert "100 or more: no estimate measures this yet" in Page("out.html").text
    log("weir", count=40)
    write_report(season, "out.html")
    assert "40 so far, below the goal" in Page("out.html").text


def test_blank_sheets_follow_the_projects_forms(season):
    define(season, "field", {"form": "weir", "name": "bears", "label": "<i>Bears"})
    undefine(season, "field", {"form": "weir", "name": "heads"})
    assert write_blank_sheets(season, "out.html", ["weir", "tagging"]) == 2
    page = Page("out.html")
    assert [label in page.text for label in ("<i>Bears", "o Valid tags", "Heads")] == [True, True, False]
