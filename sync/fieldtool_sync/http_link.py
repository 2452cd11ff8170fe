"""The office's server, from a laptop."""

import datetime as dt
import json
import math
import os
import ssl
import time
from collections.abc import Sequence
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlsplit

import httpx

from fieldtool import clock
from fieldtool.errors import SyncError
from fieldtool.forms.spec import Values
from fieldtool.notices import Notice, Remedy, Severity, Task
from fieldtool.wording import counted, printable
from fieldtool_sync.bundle import REQUEST_LIMITS
from fieldtool_sync.exchange import HeldError, LinkDroppedError, ReadOnlyError, TooLargeError

BUNDLE_TYPE = "application/x-fieldtool"
READ_ONLY, HELD, NEWS = "X-Read-Only", "X-Held", "X-News"
# After each "too many requests" that names no time of its own. A crew is not kept waiting longer than all of these.
BUSY_WAITS_SECONDS = (2, 4, 8, 16, 30, 60)
MAX_JSON_BYTES = 64 << 20
# Each wait for the next bytes, not for the whole: a satellite link is slow but steady.
TIMEOUT = httpx.Timeout(120, connect=45)
_GIVE_TOKEN = Remedy("Give this laptop its token.", Task.GIVE_TOKEN)


def is_loopback(host: str | None) -> bool:
    return host in ("localhost", "::1") or (host or "").startswith("127.")


class Server:
    def __init__(self, address: str, token: str | None) -> None:
        token = (token or "").strip()
        if not token or not token.isascii() or not token.isprintable():
            raise SyncError(f"{address} needs a token. Ask the office for one.", remedy=_GIVE_TOKEN, code="no_token")
        self._address = address
        self.news: list[Notice] = []
        try:
            self._client = httpx.Client(
                base_url=address,
                timeout=TIMEOUT,
                verify=ssl.create_default_context(cafile=authority)
                if (authority := os.environ.get("FIELDTOOL_CA"))
                else True,
                trust_env=not is_loopback(urlsplit(address).hostname),
            )
        except (httpx.InvalidURL, ValueError, OSError) as error:
            raise SyncError(
                f"{address} cannot be used: {error}. Check the address, and FIELDTOOL_CA if it is set."
            ) from error
        # httpx's usual headers would outweigh a day's changes.
        self._client.headers = httpx.Headers({"Authorization": f"Bearer {token}"})
        self._client.headers.pop("User-Agent", None)
        for name in ("Accept", "Connection"):
            self._client.headers.pop(name, None)

    def close(self) -> None:
        self._client.close()

    def exchange(self, data: bytes) -> bytes:
        return self._ask("POST", "v1/sync", REQUEST_LIMITS.size, content=data)

    def seasons(self, project: str | None = None) -> list[Values]:
        """The token decides the project."""
        return self._objects("v1/seasons")

    def earlier_counts(self, project: str, year: int) -> list[Values]:
        return self._objects("v1/history", project=project, before=year)

    def _objects(self, route: str, **params: Any) -> list[Values]:
        try:
            found = json.loads(self._ask("GET", route, MAX_JSON_BYTES, params=params))
        except ValueError:
            found = None
        if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
            raise SyncError(f"{self._address} does not answer as a fieldtool server. Check the address.")
        return found

    def _ask(self, method: str, route: str, most: int, **request: Any) -> bytes:
        patience = float(sum(BUSY_WAITS_SECONDS))
        response, body = self._send(method, route, most, request)
        for usual in BUSY_WAITS_SECONDS:
            if not _is_busy(response) or (wait := _retry_after(response, usual)) > patience:
                break
            time.sleep(wait)
            patience -= wait
            response, body = self._send(method, route, most, request)
        if response.status_code != httpx.codes.OK:
            raise self._refusal(response, body)
        self.news += _news_in(response)
        return body

    def _send(self, method: str, route: str, most: int, request: Values) -> tuple[httpx.Response, bytes]:
        body = bytearray()
        try:
            with self._client.stream(method, route, **request) as response:
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > most:
                        raise SyncError(
                            f"{self._address} sent more than the limit of {most >> 20} MB. Check the address."
                        )
        except httpx.HTTPError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise SyncError(
                    f"The certificate of {self._address} is not trusted. Check this laptop's clock. For an office's "
                    "own certificate, put its file's path in FIELDTOOL_CA.",
                    code="certificate_not_trusted",
                ) from error
            raise LinkDroppedError(
                f"No answer from {self._address} ({str(error) or type(error).__name__}). Nothing is lost.",
                remedy=Remedy("Sync again when the link is back, and it will go on from where it stopped."),
            ) from error
        return response, bytes(body)

    def _refusal(self, response: httpx.Response, body: bytes) -> SyncError:
        status, reason = response.status_code, _reason(body)
        said = f"{self._address} says: {reason or f'{status} {response.reason_phrase}.'}"
        if HELD in response.headers:
            return HeldError(said)
        if READ_ONLY in response.headers:
            return ReadOnlyError(said)
        if _is_busy(response):
            seconds = _retry_after(response, 0)
            when = f"in {counted(math.ceil(seconds / 60), 'minute')}" if seconds else "in a few minutes"
            remedy = Remedy(f"Try again {when}, and it will go on from where it stopped.")
            return SyncError(f"The office is busy. {said} Nothing is lost.", remedy=remedy, code="office_busy")
        if status == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
            return TooLargeError(said)
        if response.is_server_error or status == httpx.codes.REQUEST_TIMEOUT:
            down = Remedy("The office's server is not answering. Nothing is lost; try again later.")
            return LinkDroppedError(said, remedy=None if reason else down)
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.TOO_MANY_REQUESTS):
            return SyncError(said, remedy=_GIVE_TOKEN, code="token_refused")
        return SyncError(said, remedy=None if reason else Remedy("Check that this is a fieldtool server's address."))


def news_header(news: Sequence[Notice]) -> dict[str, str]:
    return {NEWS: json.dumps([[one.code, one.severity, str(one)] for one in news])} if news else {}


def _news_in(response: httpx.Response) -> list[Notice]:
    try:
        found = json.loads(response.headers.get(NEWS, "[]"))
        return [Notice(str(code), Severity(severity), printable(str(text)[:500])) for code, severity, text in found]
    except (ValueError, TypeError):
        return []


def _is_busy(response: httpx.Response) -> bool:
    """Our own server also slows a token that it refuses, and waiting would not mend that."""
    return response.status_code == httpx.codes.TOO_MANY_REQUESTS and "WWW-Authenticate" not in response.headers


def _retry_after(response: httpx.Response, usual: float) -> float:
    """The header gives seconds or a date."""
    given = response.headers.get("Retry-After", "").strip()
    if given.isascii() and given.isdigit():
        return float(given[:9])
    with suppress(ValueError, OverflowError):
        then = parsedate_to_datetime(given)
        return max(usual, (then.replace(tzinfo=then.tzinfo or dt.UTC) - clock.now()).total_seconds())
    return usual


def _reason(body: bytes) -> str | None:
    """Our server's own words; a proxy's page has none."""
    try:
        return printable(str(json.loads(body)["error"])[:500])
    except (ValueError, KeyError, TypeError):
        return None
