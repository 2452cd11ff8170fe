import re
from functools import cache

import pandas as pd
import pytest

from fieldtool.cli.imports import EXAMPLES
from fieldtool.postseason import load_stock, reconstruct

_TEXT = dict.fromkeys(("age", "age_class", "expansion_factor", "tag_code"), str)


@cache
def _example(name, **settings):
    return reconstruct(load_stock(EXAMPLES / "stocks" / name, **settings))


# Like this share's median and lower limit, the printed 0.032 comes from 100 ages a year, not the printed 1,000. The
# printed data give 0.0337 in JAGS and 0.0339 in long runs of ours, so 0.032 +/- 0.002 passes or fails by chance.
_MISPRINTED_TOO = {("taku", "state_space", "pi_7_p95")}


@pytest.fixture
def example():
    return _example


@pytest.fixture
def data(outside):
    """One of the reports' tables."""
    if not (outside.parent / "reports").is_dir():
        pytest.skip("the reports' tables are not beside the outside data")
    return lambda name: pd.read_csv(outside.parent / "reports" / f"{name}.csv", dtype=_TEXT)


@pytest.fixture
def agree(data):
    """Holds our figures against every testable row of a report whose "case/quantity" fits the pattern.

    A figure is a number, or a pair with its SE. A misprint is held against its recomputation.
    """

    def check(report, pattern, ours):
        rows = data(f"{report}/expected").query("status in ('reproduces', 'erratum')")
        rows = [row for row in rows.itertuples() if re.fullmatch(pattern, f"{row.case}/{row.quantity}")]
        misses = []
        for row in rows:
            wanted = (row.published, row.published_se)
            if row.status == "erratum" or (report, row.case, row.quantity) in _MISPRINTED_TOO:
                wanted = (row.recomputed, row.recomputed_se)
            of_se = re.search(r"SE tolerance ([\d.]+\d|\d)", str(row.note))
            found = ours[f"{row.case}/{row.quantity}"]
            found = found if isinstance(found, tuple) else (found,)
            for own, theirs, tolerance in zip(
                found, wanted, (row.tolerance, of_se[1] if of_se else row.tolerance), strict=False
            ):
                if not pd.isna(theirs) and not abs(own - float(theirs)) <= float(tolerance) * (1 + 1e-9):
                    misses.append((row.case, row.quantity, own, theirs, tolerance))
        assert rows
        assert not misses, "\n".join(map(str, misses))

    return check
