"""Whatever is logged, every estimate is a finite number inside its limits, or says why there is none."""

import json
import random
from contextlib import suppress

import pytest

from fieldtool import FieldtoolError, define
from fieldtool.answers.asking import answer
from fieldtool.answers.brief import brief
from fieldtool.answers.foot import foot
from fieldtool.answers.headline import explanation, headline, question_label, view
from fieldtool.answers.questions import questions
from fieldtool.answers.radio import summary
from fieldtool.estimates.registry import ESTIMATORS
from fieldtool.inseason.result import Question
from fieldtool.tui.brief_jobs import for_home, in_full
from fieldtool.tui.brief_text import in_room

COUNTS = [0, 0, 1, 2, 7, 40, 5000]
FISH = {"length_mm": [None, 500, 700], "sex": [None, "M", "F"], "age": [None, "1.2", "1.3", "x.2"]}
TAGGED = FISH | {"tag": [None, *range(1, 14)], "count": [1, 1, 1, 1, 0, 30], "size_class": [None, None, "large"]}
FORMS = {
    "weir": {"count": [*COUNTS, -3, None], "status": ["complete", "complete", "partial", "out"]},
    "history": {"count": [*COUNTS, -3, None]},
    "fish_wheel": {"count": COUNTS, "hours": [None, 0, 24]},
    "fyke": {"count": [*COUNTS, None], "hours": [None, 0, 8], "leads": [True, True, False]},
    "efficiency": {"released": [1, 50], "recaptured": [None, 0, 1, 50]},
    "marking": TAGGED | {"experiment": ["abundance"] * 3 + ["stream_life"]},
    "recovery": TAGGED | {"secondary_mark": [True, False]},
    "harvest": {"count": COUNTS, "marks_removed": [None, 0, 2], "position": ["above", "below", "unknown"]},
    "survey": {"live": COUNTS, "reach": ["all"] * 4 + ["a", "b"]},
    "sample": FISH | {"stage": ["adult", "adult", "smolt"], "period": ["am"], "boat": [1], "maturity": ["mature"]},
    "creel_count": {"period": ["am"], "stratum": ["a", "b"], "boats": COUNTS},
    "creel_interview": {"period": ["am"], "boat": [1, 2], "kept": [None, 0, 1], "charter": [None, True]},
    "creel_stratum": {"stratum": ["a", "b"], "periods": [1, 30]},
}
DEFINITIONS = {
    "goal": {"lower": [0, 100], "upper": [None, 500], "size_class": ["all", "large", "small"]},
    "forecast": {"fish": [1, 900], "size_class": ["all", "large"]},
    "assumption": {
        "lag_days": [0, 3],
        "dropouts": [0, 9],
        "followed": [10],
        "stream_life_days": [None, 9],
        "large_from_mm": [None, 600],
    },
    "calibration": {"site": ["Creek"], "year": [2020, 2021, 2022], "index": [1, 50], "total": [1, 200]},
}


@pytest.mark.parametrize("seed", range(30))
def test_no_records_give_a_traceback_or_a_number_that_is_not_one(season, log, seed):
    rng = random.Random(seed)

    def drawn(choices):
        return {name: rng.choice(values) for name, values in choices.items()}

    with season.action():
        for form, choices in FORMS.items():
            for _ in range(rng.choice([0, 1, 3, 12, 40])):
                year = rng.randint(2020, 2024) if form == "history" else 2025
                with suppress(FieldtoolError):
                    log(form, f"{year}-07-{rng.randint(1, 20):02}", **drawn(choices))
        for kind, choices in DEFINITIONS.items():
            for _ in range(rng.choice([0, 1, 4])):
                define(season, kind, {"species": "chum"} | drawn(choices))
    as_of = rng.choice([None, None, "2025-07-04"])
    for name in ESTIMATORS:
        for asked in [Question(name, as_of=as_of), *questions(season, name, as_of, every_way=True)]:
            result = answer(season, asked)
            shown = json.dumps(result.to_json(), allow_nan=False) + headline(result) + question_label(asked, result)
            shown += repr(view(result).tables) + repr(view(result).facts) + repr(explanation(result))
            assert not {"nan", "inf", "None"} & set(shown.replace(",", " ").split()), asked
            if result.lower is not None:
                assert result.lower - 1e-6 <= result.estimate <= result.upper + 1e-6, asked
                assert result.lower >= 0 or name in ("weir", "projection"), "only net passage can be negative"
            assert result.estimate is not None or result.warnings or "no estimate" not in headline(result), asked
    assert all(len(line) <= 130 for line in summary(season, "2025-07-20"))
    json.dumps([run.to_json() for run in brief(season, as_of)], allow_nan=False)
    home = for_home(season)
    for height in (3, 13):
        assert len(in_room(home.runs, 80, height)) <= height
    said = [paragraph.text for paragraph in in_full(season)]
    said += [line for form in FORMS for line in foot(season, form, "chum", "Creek").lines]
    assert not {"nan", "inf", "None"} & set(" ".join(said).replace(",", " ").split())
