"""Projects' names: which a laptop means, and whether one is new."""

import sqlalchemy as sa

from fieldtool.forms.names import fold_name
from fieldtool.notices import Notice, note, serious
from fieldtool.wording import suggestion
from fieldtool_sync.central import schema

RENAMED = "renamed/"  # in `about`, followed by a former name as it was spelt; the value is the present name
CALLS_IT = "calls_it/"  # in a season's notes, followed by a laptop's name; the value is the project's name there
_NAMES_LOCK = 0x464C444E


def lock_names(connection: sa.Connection) -> None:
    """Until the transaction ends, no one else adds a season or renames a project. SQLite has one writer anyway."""
    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_NAMES_LOCK)))


class Names:
    def __init__(self, connection: sa.Connection) -> None:
        query = sa.select(schema.about.c.name, schema.about.c.value).where(schema.about.c.name.startswith(RENAMED))
        self.renamed = {name.removeprefix(RENAMED): value for name, value in connection.execute(query)}

    def present(self, project: str) -> str:
        return next((now for former, now in self.renamed.items() if fold_name(former) == fold_name(project)), project)

    def former(self, project: str) -> list[str]:
        return sorted(former for former, now in self.renamed.items() if fold_name(now) == fold_name(project))

    def is_former(self, project: str) -> bool:
        return self.present(project) != project


def known_projects(connection: sa.Connection) -> dict[str, str]:
    """Those with a season or a token, by folded name."""
    of_tokens = connection.scalars(sa.select(schema.tokens.c.project).filter_by(revoked_at=None)).all()
    of_seasons = connection.scalars(sa.select(schema.seasons.c.project)).all()
    names = Names(connection)
    return {fold_name(name): name for name in (*of_tokens, *of_seasons) if name and not names.is_former(name)}


def near_name(connection: sa.Connection, project: str) -> str:
    """A "did you mean" sentence with its leading space, or nothing."""
    return suggestion(
        project, [name for folded, name in known_projects(connection).items() if folded != fold_name(project)]
    )


def announce_season(connection: sa.Connection, project: str, year: int, *, with_hint: bool) -> Notice:
    """Of a season that has just been added. The hint names another project, so is not for the holder of a token."""
    years = sa.select(sa.func.count()).select_from(schema.seasons).filter_by(folded_project=fold_name(project))
    if connection.scalar(years) != 1:
        return note("new_season", f"{project} {year} is a new season in the office.")
    said = f"{project} is a new project in the office, starting with {year}."
    if hint := with_hint and near_name(connection, project):
        return serious("new_project", f"{said}{hint} If so, have the office merge the two; nothing is lost.")
    return note("new_project", said)
