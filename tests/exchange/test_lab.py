from pathlib import Path

import pytest


@pytest.fixture
def attach(cli, season, log):
    log("sample", scale_card="007", scale_number=1)
    log("sample", scale_card="007", scale_number=2, head_number="55501")
    log("marking", scale_card="8", scale_number=1)

    def run(content, *options, refused=False):
        Path("lab.csv").write_text(content)
        return (cli.refuses if refused else cli)("attach", season.path, "lab.csv", *options)

    return run


def results(season):
    return [(row["age"], row["tag_code"]) for form in ("sample", "marking") for row in season.rows(form)]


def test_ages_by_scale_card_and_codes_by_head_number(season, attach):
    attach("cardNo,fishNum,FW_AGE,SW_AGE\n7,1,1,0\n7,2,,3\n8,1,,\n")
    assert "attached to 1 fish" in attach("Head Number,Tag Code\n55501,04-12-05\n")
    assert results(season) == [("1.0", None), ("x.3", "041205"), (None, None)]
    assert "1 had them already" in attach("head_number,tag_code\n55501,041205\n")


def test_a_row_with_no_fish_stops_the_file_unless_skipped(season, attach):
    content = "scale_card,scale_number,age\n8,1,0.3\n9,1,0.4\n"
    assert "line 3: scale_card 9, scale_number 1 matches no fish" in attach(content, refused=True)
    assert results(season) == [(None, None)] * 3
    assert "1 row matched no fish: line 3" in attach(content, "--skip-unmatched")
    assert results(season)[2] == ("0.3", None)


def test_no_guess_between_fish_and_no_silent_replacement(season, attach):
    assert "fits 2 sample fish" in attach("scale_card,age\n7,0.3\n", refused=True)
    attach("scale_card,age\n8,0.3\n")
    assert "stored as 0.3" in attach("scale_card,age\n8,0.4\n", refused=True)
    attach("scale_card,age\n8,0.4\n", "--update")
    assert results(season)[2] == ("0.4", None)


def test_one_row_does_not_age_two_fish_in_different_logs(season, log, attach):
    log("recovery", "07-20", site="Upper", scale_card="8", scale_number=1)
    assert "fits different fish in marking and recovery" in attach("scale_card,age\n8,1.3\n", refused=True)
    assert "attached to 1 fish" in attach("scale_card,site,age\n8,Upper,1.3\n")
