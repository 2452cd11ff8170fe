"""Tokens: each lets one laptop reach one project, or one reader reach all. Only a hash is stored."""

import datetime as dt
import hashlib
import secrets
from dataclasses import asdict
from typing import Any, NamedTuple

import sqlalchemy as sa

from fieldtool import clock
from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.forms.spec import Values
from fieldtool.forms.values import parse_name
from fieldtool.notices import Notice, Option, Remedy, Task, note, serious
from fieldtool.wording import counted, listed
from fieldtool_sync.central import schema
from fieldtool_sync.central.names import Names, known_projects, near_name
from fieldtool_sync.central.schema import tokens
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.central.token_terms import ALL_PROJECTS, Token


class Grant(NamedTuple):
    name: str
    project: str
    read_only: bool


def add_token(
    store: CentralStore,
    name: str,
    project: str | None,
    *,
    read_only: bool = False,
    expires: dt.datetime | None = None,
    past_seasons: bool = False,
) -> str:
    """A project of None means all of them."""
    try:
        name, scope = parse_name(name), parse_name(project or ALL_PROJECTS)
    except ValueError as problem:
        raise SyncError(str(problem)) from None
    if not name or (project is not None and not scope):
        raise SyncError("A token needs the laptop's name and the project's.")
    if project is None and not read_only:
        raise SyncError(
            "A token for all projects cannot write.", remedy=Remedy("Make it read-only.", Option("read_only"))
        )
    if expires and expires.astimezone() < clock.now():
        raise SyncError(f"{expires:%Y-%m-%d} has passed. Give a later day for the token to expire.")
    # Hex, because it is read out and typed in camp; 160 random bits need no slow hash.
    secret = "ft" + secrets.token_hex(20)
    with store.writing() as connection:
        scope = Names(connection).present(scope)
        if any(token.is_live for token in named(connection, name, scope)):
            raise SyncError(
                f"{name} already has a token for {scope or 'all projects'}. Revoke it first, or choose another name."
            )
        ends = expires.astimezone().isoformat(timespec="seconds") if expires else None
        token = Token(_digest(secret), name, scope, read_only, clock.now().isoformat(), None, ends, past_seasons)
        connection.execute(sa.insert(tokens), asdict(token))
    return secret


def word_on_project(store: CentralStore, project: str) -> list[Notice]:
    """What to say of the project that a token is about to be issued for."""
    with store.database.snapshot() as connection:
        if (present := Names(connection).present(project)) != project:
            return [note("project_renamed", f"{project} is now called {present}.")]
        if fold_name(project) in known_projects(connection):
            return []
        hint = near_name(connection, project)
    said = f"{project} is a new project in the office.{hint}"
    if hint:
        return [serious("new_project", said, Remedy("If so, revoke this token and add another.", Task.LIST_TOKENS))]
    return [note("new_project", said)]


def revoke_token(store: CentralStore, name: str, project: str | None = None) -> int:
    """With no project, all of that laptop's. Gives how many."""
    with store.writing() as connection:
        digests = [token.digest for token in named(connection, name, project) if not token.revoked_at]
        if not digests:
            raise no_such_token(name, project)
        now = clock.now().isoformat(timespec="seconds")
        connection.execute(sa.update(tokens).where(tokens.c.digest.in_(digests)).values(revoked_at=now))
    return len(digests)


def list_tokens(store: CentralStore) -> list[Values]:
    with store.database.snapshot() as connection:
        return [
            {
                "name": token.name,
                "project": token.project or None,
                "state": token.state,
                "read_only": token.read_only,
                "all_projects": token.project == ALL_PROJECTS,
                "past_seasons": token.past_seasons,
                "issued_at": dt.datetime.fromisoformat(token.issued_at).isoformat(timespec="seconds"),
                "expires_at": token.expires_at,
                "revoked_at": token.revoked_at,
            }
            for token in read_tokens(connection)
        ]


def live_tokens(store: CentralStore) -> Notice:
    with store.database.snapshot() as connection:
        live = [str(token) for token in read_tokens(connection) if token.is_live]
    if not live:
        return note("no_live_tokens", "No token is live, so no laptop can sync through a server yet.")
    remedy = Remedy("Check them: a store put back from a copy forgets what was revoked since.", Task.LIST_TOKENS)
    return note("live_tokens", f"{counted(len(live), 'live token')}: {listed(live, 200)}.", remedy)


def find_token(store: CentralStore, secret: str) -> Token | None:
    """Whether or not it is live."""
    with store.database.snapshot() as connection:
        return next(iter(read_tokens(connection, tokens.c.digest == _digest(secret))), None)


def grant_for(store: CentralStore, token: str) -> Grant | None:
    found = find_token(store, token)
    return Grant(found.name, found.project, found.read_only) if found and found.is_live else None


def read_tokens(connection: sa.Connection, *conditions: Any) -> list[Token]:
    query = (
        schema.select_as_found(tokens).where(*conditions).order_by(tokens.c.project, tokens.c.name, tokens.c.issued_at)
    )
    return [
        Token(
            row["digest"],
            row["name"],
            row["project"],
            bool(row["read_only"]),
            row["issued_at"],
            row["revoked_at"],
            row.get("expires_at"),
            bool(row.get("past_seasons")),
        )
        for row in connection.execute(query).mappings()
    ]


def named(connection: sa.Connection, name: str, project: str | None) -> list[Token]:
    """With None, of any project."""
    found = [token for token in read_tokens(connection) if fold_name(token.name) == fold_name(name)]
    if project is None:
        return found
    names = Names(connection)
    return [token for token in found if fold_name(names.present(token.project)) == fold_name(names.present(project))]


def no_such_token(name: str, project: str | None) -> SyncError:
    return SyncError(
        f"{name} has no token{f' for {project}' if project else ''}.",
        remedy=Remedy("Pick a name from the list.", Task.LIST_TOKENS),
        code="no_such_token",
    )


def _digest(token: str) -> str:
    return hashlib.sha256(token.strip().lower().encode()).hexdigest()
