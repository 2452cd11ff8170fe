import io
import os
import subprocess
import sys
import tarfile
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from fieldtool import Season, configure
from fieldtool_sync import exchange, targets
from fieldtool_sync.central import tokens
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.http_link import Server
from tests.services import ServerProcess

FIRST_RELEASE = "7b26d09"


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


@pytest.fixture
def sql(office):
    def run(statement):
        with office.database.transaction() as connection:
            result = connection.execute(sa.text(statement))
            return [tuple(row) for row in result] if result.returns_rows else None

    return run


@pytest.fixture
def server(address, office):
    with ServerProcess(address) as running:
        yield running


@pytest.fixture
def link_as(server, office):
    """Issues a token, and gives the server as its holder reaches it."""
    with ExitStack() as opened:

        def connect(name, project="Test Creek", **terms):
            return opened.enter_context(closing(Server(server.url, tokens.add_token(office, name, project, **terms))))

        yield connect


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    """Runs a command of the first release, taken from the repository's history, and gives all that it printed."""
    folder = tmp_path_factory.mktemp("first_release")
    command = ["git", "archive", FIRST_RELEASE, "fieldtool", "sync", "schemas"]
    try:
        archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("the repository's history is not here")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)

    def run(*arguments, status=0, token=""):
        paths = {"PYTHONPATH": os.pathsep.join([str(folder), str(folder / "sync")]), "FIELDTOOL_TOKEN": token}
        command = [sys.executable, "-m", "fieldtool", *map(str, arguments)]
        done = subprocess.run(command, env=os.environ | paths, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run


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
