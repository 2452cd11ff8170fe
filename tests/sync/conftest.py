from contextlib import ExitStack
from pathlib import Path

import pytest

from fieldtool import Season, configure
from fieldtool_sync import exchange, targets
from fieldtool_sync.central.store import CentralStore


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(exchange, "RETRY_WAITS_SECONDS", (0, 0, 0))
    monkeypatch.delenv("FIELDTOOL_TOKEN", raising=False)


@pytest.fixture(params=["sqlite", "postgresql"])
def address(request):
    return "office.db" if request.param == "sqlite" else request.getfixturevalue("new_postgres_database")()


@pytest.fixture
def office(address):
    with CentralStore(address, create=True) as store:
        yield store


class Laptop:
    def __init__(self, season):
        self.season, self.path = season, season.path

    def add(self, form="weir", date="07-03", **values):
        return self.season.add(
            form, {"date": f"{self.season.year}-{date}", "site": "Creek", "species": "chum"} | values
        )

    def sync(self, other):
        if isinstance(other, Laptop):
            with targets.open_target(str(other.path)) as target:
                return targets.sync(self.season, target)
        return targets.sync(self.season, other)

    def column(self, name="count", form="weir"):
        return [row[name] for row in self.season.rows(form)]

    def everything(self):
        forms = self.season.settings.catalog.forms
        tables = {form: sorted(self.season.rows(form), key=lambda row: row["id"]) for form in forms}
        return tables, self.season.settings.items, self.season.shelf.conflicted()


@pytest.fixture
def laptop():
    with ExitStack() as opened:

        def make(name, project="Test Creek", year=2025):
            path = Path(f"{name}.db")
            season = opened.enter_context(
                Season.open(path) if path.exists() else Season.create(path, project=project, year=year)
            )
            configure(season, {"laptop": name})
            return Laptop(season)

        yield make


@pytest.fixture
def a(laptop):
    return laptop("a")


@pytest.fixture
def b(laptop):
    return laptop("b")
