"""A run's ages, sexes and lengths."""

from fieldtool.estimates.declaration import Estimator, Offer
from fieldtool.estimates.sources import CHAPELL, HEINL
from fieldtool.inseason.ages.composition import SAMPLED_FORMS, composition
from fieldtool.inseason.ages.results import ClassShare, CompositionEstimate
from fieldtool.inseason.result import Limits, Question
from fieldtool.views.parts import Chart, Table, View, decimal, percent, side_by_side
from fieldtool.views.words import NO_ESTIMATE
from fieldtool.wording import whole


def _composition_view(result: CompositionEstimate) -> View:
    if not result.sampled:
        return View()
    source = f" from {result.taken_from}" if result.taken_from else ""
    weights = f"weighted by {result.weighted_by}" if result.weighted_by else "not weighted"
    total = f"; {whole(result.total)} fish in all" if result.total else ""
    columns = ["Fish", "Share", "SE", f"{result.length_type or 'Mean'} mm", "SE", "Abundance", "SE"]
    groupings = {"Age": result.by_age, "Sex": result.by_sex, "Sex and age": result.by_sex_and_age}
    shown = {label: classes for label, classes in groupings.items() if classes}
    tables = [
        Table(f"By {label.lower()}", [label, *columns], [_row(name, share) for name, share in classes.items()])
        for label, classes in shown.items()
    ]
    if result.weighted_by:
        rows = [[stratum.stratum, whole(stratum.fish), whole(stratum.aged)] for stratum in result.strata]
        tables.append(Table("Strata", [result.weighted_by.capitalize(), "Fish", "Aged"], rows))
    charts = [_chart(label, classes) for label, classes in shown.items()]
    return View([f"{result.aged:,} aged of {result.sampled:,}{source}, {weights}{total}"], tables, charts)


def _row(name: str, share: ClassShare) -> list[str]:
    return [
        name,
        whole(share.sampled),
        percent(share.proportion),
        percent(share.se),
        whole(share.mean_length_mm),
        decimal(share.length_se),
        whole(share.abundance),
        whole(share.abundance_se),
    ]


def _chart(label: str, classes: dict[str, ClassShare]) -> Chart:
    shares = {name: Limits(share.proportion, share.se, share.lower, share.upper) for name, share in classes.items()}
    return side_by_side(f"Share by {label.lower()}, %", shares, scale=100)


def _headline(result: CompositionEstimate) -> str:
    classes = result.by_age or result.by_sex
    commonest = sorted(classes, key=lambda name: -classes[name].proportion)[:4]
    return ", ".join(f"{name}: {percent(classes[name].proportion, 0)}" for name in sorted(commonest)) or NO_ESTIMATE


def _where_described(offer: Offer) -> list[Question]:
    def is_described(asked: Question) -> bool:
        here = {"species": asked.species, "site": asked.site}
        if asked.form == "sample":
            return offer.has("sample", stage="adult", **here)
        return offer.has("marking", "sex", **here) or offer.has("marking", "age", **here)

    return list(filter(is_described, offer.usual))


COMPOSITION = Estimator(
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
)
ESTIMATORS = (COMPOSITION,)
