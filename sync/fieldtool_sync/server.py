"""The central store over HTTP. Every route but health needs a token, and serves that token's project alone."""

import logging
import re
import socket
from collections.abc import Awaitable, Callable
from pathlib import Path

import sqlalchemy as sa
import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from fieldtool.errors import SyncError
from fieldtool.forms.names import fold_name
from fieldtool.notices import Option, Remedy
from fieldtool.wording import counted, printable, suggestion
from fieldtool_sync.bundle import REQUEST_LIMITS, decode
from fieldtool_sync.central import schema
from fieldtool_sync.central.database import StoreError
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.central.token_terms import ALL_PROJECTS, Token
from fieldtool_sync.central.tokens import find_token
from fieldtool_sync.http_link import BUNDLE_TYPE, HELD, READ_ONLY, news_header
from fieldtool_sync.throttle import Throttle

logger = logging.getLogger("fieldtool.server")
_SECRET = re.compile(r"ft[0-9a-f]{40}", re.IGNORECASE)
_ASK_FOR_TOKEN = {"WWW-Authenticate": "Bearer"}

Handler = Callable[[CentralStore, Request, Token], Awaitable[Response]]


def make_app(store: CentralStore) -> Starlette:
    throttle = Throttle()

    def guarded(handler: Handler) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            token = await _live_token(store, throttle, request)
            if wait := throttle.seconds_to_wait(token.digest):
                reason = f"This token's requests keep failing. Wait {counted(wait, 'second')}."
                raise HTTPException(429, reason, {"Retry-After": str(wait)})
            try:
                response = await handler(store, request, token)
            except (HTTPException, SyncError) as error:
                if not isinstance(error, StoreError):
                    throttle.note_failure(token.digest)
                raise
            throttle.forgive(token.digest)
            return response

        return endpoint

    def health(_request: Request) -> Response:
        with store.database.snapshot() as connection:
            connection.execute(sa.select(schema.seasons.c.id).limit(1)).all()
        return JSONResponse({"status": "ok"})

    compressed = [Middleware(GZipMiddleware)]
    return Starlette(
        routes=[
            Route("/v1/sync", guarded(_sync), methods=["POST"]),
            Route("/v1/seasons", guarded(_seasons), middleware=compressed),
            Route("/v1/history", guarded(_history), middleware=compressed),
            Route("/v1/health", health),
            Route("/health", health),
        ],
        exception_handlers=dict.fromkeys((HTTPException, SyncError, ClientDisconnect), _refusal),
    )


def serve(
    store: CentralStore, host: str, port: int, cert: Path | None, key: Path | None, ready: Callable[[str], None]
) -> None:
    """Runs until interrupted. `ready` is given the address once connections are being taken."""
    config = uvicorn.Config(
        make_app(store), ssl_certfile=cert, ssl_keyfile=key, log_level="warning", server_header=False, date_header=False
    )
    try:
        config.load()
    except OSError as error:
        raise SyncError(
            f"The certificate or key cannot be used: {error.strerror or error}. Both must be PEM files."
        ) from error
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise SyncError(
            f"Cannot listen on {host} port {port}: {error.strerror}.", remedy=Remedy("Choose another.", Option("port"))
        ) from error
    with listener:
        # Inherited by each connection. Without it a reply's body waits 40 ms behind its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        ready(f"http{'s' if cert else ''}://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
        uvicorn.Server(config).run(sockets=[listener])


async def _live_token(store: CentralStore, throttle: Throttle, request: Request) -> Token:
    """An address is slowed only for requests with no live token, since many camps may share one proxy's."""
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    token = await run_in_threadpool(find_token, store, secret) if scheme.lower() == "bearer" and secret else None
    request.state.token = token
    if token and token.is_live:
        return token
    if token and token.has_expired:
        reason = f"The token expired on {str(token.expires_at)[:10]}. Ask the office for another."
    elif secret:
        reason = "The token is not known here, or has been revoked. Ask the office for one."
    else:
        reason = "No token was given. Ask the office for one."
    if wait := throttle.seconds_to_wait(_address(request)):
        raise HTTPException(429, reason, _ASK_FOR_TOKEN | {"Retry-After": str(wait)})
    throttle.note_failure(_address(request))
    raise HTTPException(401, reason, _ASK_FOR_TOKEN)


async def _sync(store: CentralStore, request: Request, token: Token) -> Response:
    return await run_in_threadpool(_exchange, store, token, await _body(request), _who(request))


async def _seasons(store: CentralStore, _request: Request, token: Token) -> Response:
    return JSONResponse(await run_in_threadpool(store.seasons, token.project))


async def _history(store: CentralStore, request: Request, token: Token) -> Response:
    project, before = request.query_params.get("project", token.project), request.query_params.get("before", "")
    await run_in_threadpool(_check_project, store, token, project)
    if not (before.isascii() and before.isdigit() and len(before) == 4):
        raise HTTPException(400, "Give the season's year as ?before=YYYY.")
    if not project or not project.isprintable():
        raise HTTPException(400, "Give the project as &project=NAME.")
    return JSONResponse(await run_in_threadpool(store.earlier_counts, project, int(before)))


async def _body(request: Request) -> bytes:
    too_large = HTTPException(
        413, f"The request is over the limit of {REQUEST_LIMITS.size >> 20} MB. Nothing was stored."
    )
    if int(request.headers.get("content-length", 0)) > REQUEST_LIMITS.size:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > REQUEST_LIMITS.size:
            raise too_large
    return bytes(body)


def _exchange(store: CentralStore, token: Token, body: bytes, who: str) -> Response:
    request = decode(body, REQUEST_LIMITS, "The request")
    season = f"{request.project} {request.year}"
    _check_project(store, token, request.project)
    if token.read_only and request.changes:
        raise HTTPException(403, "The token is read-only. Ask the office for one that can write.", {READ_ONLY: "1"})
    if token.read_only and all(held["year"] != request.year for held in store.seasons(request.project)):
        raise HTTPException(404, f"The office has no {season}, and the token is read-only.")
    request.sender = token.name  # a laptop cannot report under another's name
    answer = store.answer(request, token)
    counts = f"stored {answer.stored:,}, held {answer.newly_held:,}, gave {answer.given:,}."
    arrivals = [str(notice) for notice in answer.news if notice.code in ("new_project", "new_season")]
    logger.info("%s", printable(" ".join([f"{who} synced {season}: {counts}", *arrivals])))
    if answer.newly_held:
        # A laptop on the first release shows this, and goes on to receive.
        return JSONResponse({"error": " ".join(map(str, answer.news))}, 409, {HELD: "1", READ_ONLY: "1"})
    return Response(answer.data, headers=news_header(answer.news), media_type=BUNDLE_TYPE)


def _check_project(store: CentralStore, token: Token, project: str) -> None:
    if token.project == ALL_PROJECTS or fold_name(project) == fold_name(token.project):
        return
    if fold_name(store.present_name(project)) != fold_name(store.present_name(token.project)):
        reason = f"The token is for {token.project}, not {project[:80]}. Nothing was stored."
        if suggestion(project, [token.project]):
            reason += f" Did you mean {token.project}? If so, have the office merge the two names, then sync again."
        raise HTTPException(403, reason)


def _refusal(request: Request, error: Exception) -> Response:
    """No path, query or header is logged, since a token could be in any of them."""
    status, reason, headers = 400, str(error) or "The link dropped.", None
    if isinstance(error, HTTPException):
        status, reason, headers = error.status_code, error.detail, error.headers
    if isinstance(error, StoreError):
        logger.error("%s could not be served: %s", _who(request), error)
        return JSONResponse({"error": "The office's database is not answering. Try again later."}, 503)
    logger.warning("%s was refused (%s): %s", _who(request), status, printable(_SECRET.sub("[a token]", reason)))
    return JSONResponse({"error": reason}, status, headers)


def _who(request: Request) -> str:
    token = getattr(request.state, "token", None)
    if token is None:
        return _address(request)
    return (
        f"{token.name} at {_address(request)}"
        if token.is_live
        else f"{token.name} ({token.state}) at {_address(request)}"
    )


def _address(request: Request) -> str:
    """Behind a proxy on this computer, the one that the proxy passes on."""
    return printable(request.client.host[:60]) if request.client else "an unknown address"
