from fieldtool import define, undefine, write_blank_sheets
from tests.exchange.pages import Page


def test_blank_sheets_follow_the_projects_forms(season):
    define(season, "field", {"form": "weir", "name": "bears", "label": "<i>Bears"})
    undefine(season, "field", {"form": "weir", "name": "heads"})
    assert write_blank_sheets(season, "out.html", ["weir", "tagging"]) == 2
    page = Page.read("out.html")
    assert [label in page.text for label in ("<i>Bears", "o Valid tags", "Heads")] == [True, True, False]
