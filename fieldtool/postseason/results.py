"""What a step of the reconstruction gives."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from fieldtool.forms.spec import Values
from fieldtool.notices import Notice, note
from fieldtool.postseason.noticed import notices_for
from fieldtool.stats.quantity import Quantity
from fieldtool.wording import listed, whole

if TYPE_CHECKING:
    import pandas as pd

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class Basis(StrEnum):
    """The ways of having a figure that a later step treats differently."""

    AGE_SAMPLE = "age sample"
    SAMPLE_RATIO = "sample ratio"
    NO_CATCH = "no catch"
    TAGS = "tags"


class Cell(NamedTuple):
    value: Quantity
    basis: str  # how it was had: a Basis, or words that are only shown
    imputed: bool = False


@dataclass
class Result:
    """`figures` holds single numbers, and `tables` lists of rows. What cannot be had is None, and a notice says why.

    Beside a figure X, `X_se` follows the reports and `X_se_full` also allows for errors that its parts share.
    """

    name: str
    headline: list[str] = field(default_factory=list)
    figures: Values = field(default_factory=dict)
    tables: dict[str, list[Values]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    _issued: list[Notice] = field(default_factory=list, kw_only=True, repr=False, compare=False)

    @property
    def notices(self) -> list[Notice]:
        """One for each of `warnings`, which holds their texts."""
        return notices_for(self.warnings, self._issued)

    def to_json(self) -> Values:
        """The object that the command prints with --json: the figures and tables are keys of it."""
        described = {"name": self.name, "headline": self.headline, "method": " ".join(self.method)}
        said = {"warnings": self.warnings, "notices": [notice.to_json() for notice in self.notices]}
        found: Values = plain(described | self.figures | said | self.tables)
        return found

    def frame(self, table: str) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.tables[table])

    def add(self, *notices: Notice) -> None:
        self._issued += notices
        self.warnings += [notice.text for notice in notices]

    def add_for(self, years: Iterable[int], notice: Notice) -> None:
        """If there are any such years or broods. They are listed at the end of its text."""
        if spans := year_spans(years):
            self.add(replace(notice, text=f"{notice.text}: {spans}."))

    def refuse(self, reason: Notice) -> None:
        """Say, ahead of the other notices, why there is no result."""
        self._issued.append(reason)
        self.warnings.insert(0, reason.text)

    def warn(self, problem: str, years: Iterable[int], cure: str = "") -> None:
        """For scripts: a note, if there are any such years or broods."""
        if spans := year_spans(years):
            self.add(note("added_by_script", f"{problem}: {spans}. {cure}".strip()))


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
