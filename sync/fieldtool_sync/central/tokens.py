"""Tokens: each lets one laptop reach one project. Only a hash is stored."""

import hashlib
import secrets
from typing import NamedTuple

import sqlalchemy as sa

from fieldtool import clock
from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.forms.values import parse_name
from fieldtool.notices import Remedy, Task
from fieldtool_sync.central.schema import tokens
from fieldtool_sync.central.store import CentralStore


class Grant(NamedTuple):
    name: str
    project: str
    read_only: bool


def add_token(store: CentralStore, name: str, project: str, *, read_only: bool = False) -> str:
    try:
        name, project = parse_name(name), parse_name(project)
    except ValueError as problem:
        raise SyncError(str(problem)) from None
    if not name or not project:
        raise SyncError("A token needs the laptop's name and the project's.")
    # Hex, because it is read out and typed in camp; 160 random bits need no slow hash.
    token = "ft" + secrets.token_hex(20)
    with store.database.transaction() as connection:
        if _in_use(connection, name, project):
            raise SyncError(f"{name} already has a token for {project}. Revoke it first, or choose another name.")
        grant = {"name": name, "project": project, "read_only": read_only}
        connection.execute(sa.insert(tokens).values(digest=_digest(token), issued_at=_now(), **grant))
    return token


def revoke_token(store: CentralStore, name: str, project: str | None = None) -> int:
    """With no project, all of that laptop's. Gives how many."""
    with store.database.transaction() as connection:
        digests = _in_use(connection, name, project)
        if not digests:
            raise SyncError(
                f"{name} has no token{f' for {project}' if project else ''}.",
                remedy=Remedy("Pick a name from the list.", Task.LIST_TOKENS),
                code="no_such_token",
            )
        connection.execute(sa.update(tokens).where(tokens.c.digest.in_(digests)).values(revoked_at=_now()))
    return len(digests)


def list_tokens(store: CentralStore) -> list[Values]:
    query = sa.select(*(column for column in tokens.c if column.name != "digest")).order_by(
        tokens.c.project, tokens.c.name
    )
    with store.database.transaction() as connection:
        return [dict(row) for row in connection.execute(query).mappings()]


def grant_for(store: CentralStore, token: str) -> Grant | None:
    query = sa.select(tokens.c.name, tokens.c.project, tokens.c.read_only).filter_by(
        digest=_digest(token), revoked_at=None
    )
    with store.database.transaction() as connection:
        row = connection.execute(query).first()
    return Grant(*row) if row else None


def _in_use(connection: sa.Connection, name: str, project: str | None) -> list[str]:
    return [
        row.digest
        for row in connection.execute(sa.select(tokens).filter_by(revoked_at=None))
        if fold_name(row.name) == fold_name(name) and fold_name(row.project) == fold_name(project or row.project)
    ]


def _digest(token: str) -> str:
    return hashlib.sha256(token.strip().lower().encode()).hexdigest()


def _now() -> str:
    return clock.now().isoformat(timespec="seconds")
