"""What a step of the reconstruction gives."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from fieldtool.forms.spec import Values
from fieldtool.stats.quantity import Quantity
from fieldtool.wording import listed, whole

if TYPE_CHECKING:
    import pandas as pd

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class Cell(NamedTuple):
    value: Quantity
    basis: str  # how it was had
    imputed: bool = False


@dataclass
class Result:
    """`figures` holds single numbers, and `tables` lists of rows. What cannot be had is None, and a warning says why.

    Beside a figure X, `X_se` follows the reports and `X_se_full` also allows for errors that its parts share.
    """

    name: str
    headline: list[str] = field(default_factory=list)
    figures: Values = field(default_factory=dict)
    tables: dict[str, list[Values]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    method: list[str] = field(default_factory=list)

    def to_json(self) -> Values:
        """The object that the command prints with --json: the figures and tables are keys of it."""
        described = {"name": self.name, "headline": self.headline, "method": " ".join(self.method)}
        found: Values = plain(described | self.figures | {"warnings": self.warnings} | self.tables)
        return found

    def frame(self, table: str) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.tables[table])

    def warn(self, problem: str, years: Iterable[int], cure: str = "") -> None:
        """If there are any such years or broods."""
        if spans := year_spans(years):
            self.warnings.append(f"{problem}: {spans}. {cure}".strip())


def figures(name: str, value: Quantity | None, *, full: bool = False) -> Values:
    """An estimate under this name, and its standard errors beside it."""
    parts = (value.estimate, value.se, math.sqrt(value.full_variance)) if value else (None, None, None)
    found: Values = plain(dict(zip((name, f"{name}_se", f"{name}_se_full")[: 2 + full], parts, strict=False)))
    return found


def with_se(value: Quantity) -> str:
    return whole(value.estimate) + ("" if math.isnan(value.variance) else f" (SE {whole(value.se)})")


def plain(value: Any) -> Any:
    """As JSON can hold it: no NaN, infinity or NumPy type."""
    if isinstance(value, dict):
        return {name: plain(own) for name, own in value.items()}
    if isinstance(value, list):
        return [plain(own) for own in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def year_spans(years: Iterable[int]) -> str:
    spans: list[list[int]] = []
    for year in sorted(set(years)):
        if spans and year == spans[-1][1] + 1:
            spans[-1][1] = year
        else:
            spans.append([year, year])
    return listed((str(first) if first == last else f"{first}-{last}" for first, last in spans), 12)
