"""A run's ages, sexes and lengths."""

from typing import Any

from fieldtool.estimates.declaration import Estimator, Offer
from fieldtool.estimates.sources import CHAPELL, HEINL
from fieldtool.inseason.ages.composition import SAMPLED_FORMS, composition
from fieldtool.inseason.result import Estimate, Question
from fieldtool.views.parts import Table, View, compared, decimal, percent
from fieldtool.views.words import NO_ESTIMATE
from fieldtool.wording import whole

_GROUPINGS = {"by_age": "Age", "by_sex": "Sex", "by_sex_and_age": "Sex and age"}


def _composition_view(result: Estimate) -> View:
    details = result.details
    if not details["sampled"]:
        return View()
    source = f" from {details['taken_from']}" if details["taken_from"] else ""
    weights = f"weighted by {details['weighted_by']}" if details["weighted_by"] else "not weighted"
    total = f"; {whole(details['total'])} fish in all" if details["total"] else ""
    columns = ["Fish", "Share", "SE", f"{details['length_type'] or 'Mean'} mm", "SE", "Abundance", "SE"]
    shown = {label: details[key] for key, label in _GROUPINGS.items() if details[key]}
    tables = [
        Table(f"By {label.lower()}", [label, *columns], [_row(*one) for one in classes.items()])
        for label, classes in shown.items()
    ]
    if details["weighted_by"]:
        rows = [[one["stratum"], whole(one["fish"]), whole(one["aged"])] for one in details["strata"]]
        tables.append(Table("Strata", [details["weighted_by"].capitalize(), "Fish", "Aged"], rows))
    charts = [
        compared(f"Share by {label.lower()}, %", classes, key="proportion", scale=100)
        for label, classes in shown.items()
    ]
    return View([f"{details['aged']:,} aged of {details['sampled']:,}{source}, {weights}{total}"], tables, charts)


def _row(name: str, found: dict[str, Any]) -> list[str]:
    return [
        *(name, whole(found["sampled"]), percent(found["proportion"]), percent(found["se"])),
        *(
            whole(found["mean_length_mm"]),
            decimal(found["length_se"]),
            whole(found["abundance"]),
            whole(found["abundance_se"]),
        ),
    ]


def _headline(result: Estimate) -> str:
    classes = result.details["by_age"] or result.details["by_sex"]
    commonest = sorted(classes, key=lambda name: -classes[name]["proportion"])[:4]
    return ", ".join(f"{name}: {percent(classes[name]['proportion'], 0)}" for name in sorted(commonest)) or NO_ESTIMATE


def _where_described(offer: Offer) -> list[Question]:
    def is_described(asked: Question) -> bool:
        here = {"species": asked.species, "site": asked.site}
        if asked.form == "sample":
            return offer.has("sample", stage="adult", **here)
        return offer.has("marking", "sex", **here) or offer.has("marking", "age", **here)

    return list(filter(is_described, offer.usual))


ESTIMATORS = (
    Estimator(
        name="composition",
        title="Age and sex",
        tab="Ages",
        compute=composition,
        source=f"{HEINL}; {CHAPELL}",
        view=_composition_view,
        headline=_headline,
        brief=None,
        logs=SAMPLED_FORMS,
        options=("form", "stage"),
        also_reads=("weir", "recovery"),
        offers=_where_described,
    ),
)
