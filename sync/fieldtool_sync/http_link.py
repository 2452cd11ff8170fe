"""The office's server, from a laptop."""

import json
import os
import ssl
from typing import Any
from urllib.parse import urlsplit

import httpx

from fieldtool.errors import SyncError
from fieldtool.forms.spec import Values
from fieldtool.notices import Remedy, Task
from fieldtool.wording import printable
from fieldtool_sync.bundle import REQUEST_LIMITS
from fieldtool_sync.exchange import LinkDroppedError, ReadOnlyError

BUNDLE_TYPE = "application/x-fieldtool"
READ_ONLY = "X-Read-Only"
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
        if response.status_code == httpx.codes.OK:
            return bytes(body)
        said = f"{self._address} says: {_reason(response, body)}"
        if READ_ONLY in response.headers:
            raise ReadOnlyError(said)
        if response.is_server_error:
            raise LinkDroppedError(said)
        if response.status_code == httpx.codes.UNAUTHORIZED:
            raise SyncError(said, remedy=_GIVE_TOKEN, code="token_refused")
        raise SyncError(said)


def _reason(response: httpx.Response, body: bytearray) -> str:
    try:
        return printable(str(json.loads(body)["error"])[:500])
    except (ValueError, KeyError, TypeError):
        return f"{response.status_code} {response.reason_phrase}. Check that this is a fieldtool server's address."
