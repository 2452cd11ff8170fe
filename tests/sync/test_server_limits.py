"""Tokens' terms, the server's log and health, slowing, and a proxy's limits."""

import datetime as dt
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from fieldtool import SyncError
from fieldtool_sync import http_link, targets, throttle
from fieldtool_sync.central import tokens
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.http_link import Server
from fieldtool_sync.throttle import Throttle
from tests.services import ServerProcess


def status_of(server, route, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.get(f"{server.url}/{route}", headers=headers, trust_env=False).status_code


def test_a_token_expires_after_its_last_day_and_its_name_can_be_used_again(cli, address, office, set_clock):
    add = ("token", "add", address, "canyon", "--project", "Test Creek", "--expires")
    assert "has passed" in cli.refuses(*add, "2025-07-02")
    assert "120d" in cli.refuses(*add, "soon")
    token = cli(*add, "2d")
    set_clock("2025-07-05 23:59")
    assert tokens.grant_for(office, token)
    set_clock("2025-07-06 00:00")
    assert tokens.grant_for(office, token) is None
    cli(*add, "2025-10-31")
    assert [row["state"] for row in cli.json("token", "list", address)] == ["expired", "live"]


def test_one_read_only_token_reads_every_project(cli, address, office, server, laptop, monkeypatch):
    for name in ("P", "Q"):
        camp = laptop(name, name, 2024)
        camp.add(count=5)
        camp.sync(office)
    assert "--read-only" in cli.refuses("token", "add", address, "analyst", "--all-projects")
    monkeypatch.setenv("FIELDTOOL_TOKEN", cli("token", "add", address, "analyst", "--all-projects", "--read-only"))
    assert [season["project"] for season in cli.json("seasons", server.url)] == ["P", "Q"]
    cli("join", server.url, "copy.db", "--project", "Q")
    assert "1 day added" in cli("fetch-history", laptop("next", "P").path, server.url)
    assert "has no P 2025" in cli.refuses("sync", "next.db", server.url)
    cli("settings", "copy.db", "travel_days=9")
    assert "read-only" in cli.refuses("sync", "copy.db", server.url)


def test_the_server_logs_without_secrets_and_slows_only_those_that_fail(a, capfd):
    with CentralStore("office.db", create=True) as office:
        good, clumsy, revoked = (tokens.add_token(office, name, "Test Creek") for name in ("good", "clumsy", "gone"))
        expired = tokens.add_token(office, "late", "Test Creek", expires=dt.datetime(2025, 7, 4))
        tokens.revoke_token(office, "gone")
    a.add(count=1)
    with ServerProcess("office.db") as server:
        assert status_of(server, "v1/health") == 200
        with closing(Server(server.url, expired)) as link, pytest.raises(SyncError, match="expired on 2025-07-04"):
            a.sync(link)
        assert status_of(server, good) == 404
        assert status_of(server, f"v1/history?project={good}", good) == 403
        for route, token, refusal in (("v1/seasons", revoked, 401), ("v1/history", clumsy, 400)):
            statuses = [status_of(server, route, token) for _ in range(throttle.FREE_FAILURES + 5)]
            assert (statuses[0], set(statuses)) == (refusal, {refusal, 429})
        with closing(Server(server.url, revoked)) as link, pytest.raises(SyncError, match="has been revoked"):
            a.sync(link)
        with closing(Server(server.url, good)) as link:
            assert a.sync(link).sent == 2
    logged = capfd.readouterr().err
    assert "2 live tokens: clumsy (Test Creek), good (Test Creek)" in logged
    assert "good at 127.0.0.1 synced Test Creek 2025: stored 2" in logged
    assert "gone (revoked) at 127.0.0.1 was refused (401)" in logged
    assert not any(token[2:] in logged for token in (good, clumsy, revoked, expired))


def test_health_fails_with_the_database(server, sql):
    assert status_of(server, "health") == 200
    sql("ALTER TABLE _seasons RENAME TO away")
    assert status_of(server, "health") == 503


def test_the_wait_doubles_to_a_minute_and_old_failures_are_forgotten():
    now, waits = 0, []
    slowing = Throttle(lambda: now)
    for _ in range(throttle.FREE_FAILURES + 6):
        slowing.note_failure("x")
        waits.append(slowing.seconds_to_wait("x"))
        now += waits[-1]
    assert (waits[-8:], slowing.seconds_to_wait("y")) == ([0, 2, 4, 8, 16, 32, 60, 60], 0)
    now += throttle.FORGOTTEN_AFTER_SECONDS
    slowing.note_failure("x")
    assert slowing.seconds_to_wait("x") == 0


@contextmanager
def proxy(refusal_of):
    """In front of a store. `refusal_of` a request's body gives a status and headers, or None to pass it on."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            status, headers = refusal_of(body) or (200, {})
            answer = office.exchange(body) if status == 200 else b"<html>No.</html>"
            self.send_response(status)
            for name, value in (headers | {"Content-Length": len(answer)}).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(answer)

        def log_message(self, *_):
            pass

    with CentralStore("office.db", create=True) as office, HTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.01], daemon=True).start()
        try:
            with closing(Server(f"http://127.0.0.1:{listener.server_port}", "x")) as link:
                yield link
        finally:
            listener.shutdown()


def test_a_laptop_waits_as_long_as_a_busy_proxy_asks(a, monkeypatch, set_clock):
    waits = []
    monkeypatch.setattr(http_link.time, "sleep", waits.append)
    set_clock("2025-07-03 20:00+00:00")
    refusals = [{"Retry-After": 7}, {}, {"Retry-After": "Thu, 03 Jul 2025 20:00:20 GMT"}]
    a.add(count=1)
    with proxy(lambda _: (429, refusals.pop(0)) if refusals else None) as link:
        assert (a.sync(link).sent, waits) == (2, [7, 4, 20])


@pytest.mark.parametrize(
    ("refusal", "cause"),
    [
        ((429, {}), "office is busy"),
        ((429, {"Retry-After": 3600}), "in 60 minutes"),
        ((413, {}), "raise its proxy's limit"),
        ((502, {}), "not answering"),
    ],
)
def test_a_proxy_that_never_relents_is_not_called_a_wrong_address(a, monkeypatch, refusal, cause):
    monkeypatch.setattr(http_link.time, "sleep", lambda _: None)
    a.add(count=1)
    with proxy(lambda _: refusal) as link, pytest.raises(SyncError, match=cause) as refused:
        a.sync(link)
    assert "address" not in str(refused.value)


def test_pages_shrink_to_what_a_proxy_passes(demo):
    refused = []

    def limit(body):
        if len(body) > 3000:
            refused.append(body)
            return 413, {}
        return None

    with proxy(limit) as link:
        assert targets.sync(demo, link).sent == demo.log.last_position()
    assert 0 < len(refused) < 8
