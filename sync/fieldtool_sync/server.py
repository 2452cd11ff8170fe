"""The central store over HTTP. Every route needs a token, and serves that token's project alone."""

import socket
from collections.abc import Callable
from pathlib import Path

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
from fieldtool_sync.bundle import REQUEST_LIMITS, decode
from fieldtool_sync.central.database import StoreError
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.central.tokens import Grant, grant_for
from fieldtool_sync.exchange import answer
from fieldtool_sync.http_link import BUNDLE_TYPE, READ_ONLY


def make_app(store: CentralStore) -> Starlette:
    async def granted(request: Request) -> Grant:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        grant = await run_in_threadpool(grant_for, store, token) if scheme.lower() == "bearer" and token else None
        if grant is None:
            reason = "The token is not known here, or has been revoked" if token else "No token was given"
            raise HTTPException(401, f"{reason}. Ask the office for one.", {"WWW-Authenticate": "Bearer"})
        return grant

    async def sync(request: Request) -> Response:
        grant = await granted(request)
        return Response(await run_in_threadpool(_exchange, store, grant, await _body(request)), media_type=BUNDLE_TYPE)

    async def seasons(request: Request) -> Response:
        return JSONResponse(await run_in_threadpool(store.seasons, (await granted(request)).project))

    async def history(request: Request) -> Response:
        grant, before = await granted(request), request.query_params.get("before", "")
        _check_project(grant, request.query_params.get("project", grant.project))
        if not (before.isascii() and before.isdigit() and len(before) == 4):
            raise HTTPException(400, "Give the season's year as ?before=YYYY.")
        return JSONResponse(await run_in_threadpool(store.earlier_counts, grant.project, int(before)))

    compressed = [Middleware(GZipMiddleware)]
    return Starlette(
        routes=[
            Route("/v1/sync", sync, methods=["POST"]),
            Route("/v1/seasons", seasons, middleware=compressed),
            Route("/v1/history", history, middleware=compressed),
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


def _exchange(store: CentralStore, grant: Grant, body: bytes) -> bytes:
    request = decode(body, REQUEST_LIMITS, "The request")
    _check_project(grant, request.project)
    if grant.read_only and request.changes:
        raise HTTPException(403, "The token is read-only. Ask the office for one that can write.", {READ_ONLY: "1"})
    if grant.read_only and all(season["year"] != request.year for season in store.seasons(grant.project)):
        raise HTTPException(404, f"The office has no {request.project} {request.year}, and the token is read-only.")
    request.sender = grant.name  # a laptop cannot report under another's name
    return answer(store.replica(request.project, request.year), request)


def _check_project(grant: Grant, project: str) -> None:
    if fold_name(project) != fold_name(grant.project):
        raise HTTPException(403, f"The token is for {grant.project}, not {project}. Nothing was stored.")


def _refusal(_request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, StoreError):
        uvicorn.config.logger.error(error)
        return JSONResponse({"error": "The office's database is not answering. Try again later."}, 503)
    return JSONResponse({"error": str(error)}, 400)
