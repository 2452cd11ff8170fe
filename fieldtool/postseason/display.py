"""A result's figures and tables as text to read."""

from collections.abc import Sequence
from typing import Any

from fieldtool.forms.spec import Values
from fieldtool.postseason.results import Result
from fieldtool.views.parts import Table
from fieldtool.wording import whole

TITLES = {
    **{"escapement": "Escapement", "juveniles": "Juvenile production", "harvest": "Harvest", "broods": "Brood table"},
    **{"goal": "Escapement goal", "state-space": "Bayesian model", "forecast": "Next season"},
}
_NAMES = {"s_msy": "S_MSY", "u_msy": "U_MSY", "msy": "MSY", "s_max": "S_max", "s_eq": "S_eq", "se": "SE", "ess": "ESS"}


def tables_of(result: Result) -> list[Table]:
    """The yield profile is long, and is drawn instead."""
    return [as_table(name, rows) for name, rows in result.tables.items() if rows and name != "yield_profile"]


def figures_table(result: Result) -> Table:
    return Table("Figures", ["Name", "Value"], [[name, shown(name, value)] for name, value in result.figures.items()])


def as_table(name: str, rows: Sequence[Values]) -> Table:
    """Columns with nothing in them are left out, as is a full SE that adds nothing."""

    def says_something(column: str) -> bool:
        if column.endswith("_se_full"):
            return any(shown(column, row[column]) != shown(column, row[column.removesuffix("_full")]) for row in rows)
        return any(row[column] not in (None, "") and row[column] is not False for row in rows)

    columns = [column for column in rows[0] if says_something(column)]
    return Table(_heading(name), list(map(_heading, columns)), [[shown(c, row[c]) for c in columns] for row in rows])


def shown(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if value is None:
        return "-"
    if isinstance(value, str) or name.endswith("year"):
        return str(value)
    is_fish = name.startswith(("fish", "age_", "harvest", "spawners", "inriver", "strays")) and not name.endswith(
        ("_p", "chi2")
    )
    if abs(value) >= 100 or value == int(value) or is_fish:
        return whole(value)
    return f"{value:.{max(0, 2 - int(f'{value:e}'.partition('e')[2]))}f}" if abs(value) > 1e-9 else "0"


def _heading(name: str) -> str:
    if name.endswith(("_se", "_se_full")):
        return "Full SE" if name.endswith("full") else "SE"
    return _NAMES.get(name) or name.replace("_", " ").capitalize()
