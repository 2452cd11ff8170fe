"""Survey counts: the gaps filled, and the index expanded by the years that also have a total."""

from collections.abc import Collection, Mapping

from fieldtool import stats
from fieldtool.forms.names import fold_name
from fieldtool.notices import Remedy, note, serious_if
from fieldtool.postseason.inputs.stock import Stock
from fieldtool.postseason.results import Cell, Result, figures, grouped, year_spans
from fieldtool.stats.expansions import calibrated_factor
from fieldtool.stats.quantity import Quantity
from fieldtool.stats.row_column import row_column_fill

_ADD_COUNTS = Remedy("Add any missing counts to the surveys table.")


def expanded_surveys(
    stock: Stock, totals: Mapping[int, Cell], not_calibrating: Collection[int], result: Result
) -> dict[int, Cell]:
    """For the surveyed years that have no total."""
    indexes, filled = _indexes(stock, result)
    paired = [year for year in indexes if year in totals and indexes[year] and totals[year].value.estimate]
    used = [year for year in paired if year not in filled and year not in not_calibrating]
    if len(used) < 2:
        advice = f"Expanding them needs two years with both whole surveys and a total, and there are {len(used)}."
        result.add_for(
            indexes.keys() - totals.keys(),
            note("surveys_not_calibrated", "Years with only surveys have no escapement", Remedy(advice)),
        )
        return {}
    counts, method = [indexes[year] for year in used], stock.settings["expansion"]
    factor = calibrated_factor(counts, [totals[year].value for year in used], method)
    limits = stats.geometric_expansion(counts, [totals[year].value.estimate for year in used])
    result.figures |= figures("expansion_factor", factor, full=True)
    result.headline.append(
        f"Survey expansion factor {factor.estimate:.2f} (SE {factor.se:.2f}), from {year_spans(used)}."
    )
    result.method.append(
        f"Surveys are expanded by the {method} method; its variance is that of one more year's factor."
    )
    result.tables["calibration"] = [
        {"year": year, "index": indexes[year], "total": totals[year].value.estimate}
        | figures("factor", totals[year].value.scaled(1 / indexes[year]))
        | {"used": year in used}
        for year in paired
    ]
    result.tables["survey_index"] = [
        {"year": year, "index": index, "expanded": index * factor.estimate}
        | {"lower": index * limits.lower, "upper": index * limits.upper, "filled": year in filled}
        for year, index in indexes.items()
    ]
    result.add_for(
        (year for year, index in indexes.items() if not index and year not in totals),
        note(
            "empty_survey", "A survey of no fish cannot be expanded", Remedy("Leave a survey that was not made blank.")
        ),
    )
    return {
        year: Cell(
            _expanded(factor, index, year),
            "expanded survey, partly filled" if year in filled else "expanded survey",
            year in filled,
        )
        for year, index in indexes.items()
        if year not in totals and index
    }


def _expanded(factor: Quantity, index: float, year: int) -> Quantity:
    return factor.scaled(index).as_source(("survey", year))


def _indexes(stock: Stock, result: Result) -> tuple[dict[int, float], set[int]]:
    rows = sorted(stock.tables["surveys"], key=lambda row: row["year"])
    seen = {(row["year"], fold_name(row["part"])): row["fish"] for row in rows if row["fish"] is not None}
    names, last = {fold_name(row["part"]): row["part"] for row in rows}, stock.settings["fill_through"]
    fills = row_column_fill({key: fish for key, fish in seen.items() if not last or key[0] <= last})
    if fills:
        result.tables["survey_fills"] = [
            {"year": year, "part": names[part], "fish": fish} for (year, part), fish in fills.items()
        ]
        is_mostly_filled = any(_of_year(fills, year) > _of_year(seen, year) for year, _ in fills)
        text = "Surveys are partly filled in, with no error of their own"
        result.add_for((year for year, _ in fills), serious_if(is_mostly_filled, "surveys_filled", text, _ADD_COUNTS))
    by_year = grouped((seen | fills).items(), lambda cell: cell[0][0])
    parts = {part for _, part in seen}
    result.add_for(
        (year for year, cells in by_year.items() if len(cells) < len(parts)),
        note("surveys_incomplete", "Surveys lack a part and cannot be filled in", _ADD_COUNTS),
    )
    indexes = {year: sum(fish for _, fish in own) for year, own in sorted(by_year.items()) if len(own) == len(parts)}
    return indexes, {year for year, _ in fills}


def _of_year(counts: Mapping[tuple[int, str], float], year: int) -> float:
    return sum(fish for (surveyed, _), fish in counts.items() if surveyed == year)
