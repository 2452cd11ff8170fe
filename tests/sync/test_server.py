"""Against a real server on loopback."""

import socket
import threading
from contextlib import closing
from pathlib import Path

import httpx
import pytest
import sqlalchemy as sa
import trustme

from fieldtool import SyncError
from fieldtool_sync import exchange
from fieldtool_sync.bundle import REQUEST_LIMITS
from fieldtool_sync.central import tokens
from fieldtool_sync.central.store import CentralStore
from fieldtool_sync.exchange import LinkDroppedError, synchronise
from fieldtool_sync.http_link import Server
from fieldtool_sync.season_replica import SeasonReplica
from tests.services import ServerProcess
from tests.sync.test_bundles import bundle_of, change, encode


@pytest.fixture
def link(server, office, monkeypatch):
    monkeypatch.setenv("FIELDTOOL_TOKEN", token := tokens.add_token(office, "canyon", "Test Creek"))
    with closing(Server(server.url, token)) as connected:
        yield connected


def stored(office, sql="SELECT count FROM weir ORDER BY date"):
    with office.database.transaction() as connection:
        return connection.scalars(sa.text(sql)).all()


def test_the_failures_that_other_tools_had(cli, server, link, office, a, b):
    def answer_lost(data):
        link.exchange(data)
        raise LinkDroppedError("no answer")

    assert server.url.startswith("http://127.0.0.1:")
    record = a.add(date="07-01", count=5)
    for _ in range(2):
        with pytest.raises(LinkDroppedError):
            synchronise(SeasonReplica(a.season), answer_lost, "office")
    assert stored(office) == [5], "eight tries of one upload leave one record"

    a.season.edit("weir", record, {"count": 6})
    assert a.sync(link).round_trips == 1
    assert stored(office) == [6], "a correction after a send that only seemed to fail arrives, as no second row"

    a.add(date="07-02", count=7)
    server.kill()
    assert "Nothing is lost" in cli.refuses("sync", a.path, server.url)
    assert (a.column(), cli.json("status", a.path)["peers"][0]["unsent"]) == ([6, 7], 1), (
        "a failed send deletes nothing"
    )
    server.start()
    a.add(date="07-03", count=8)
    a.season.delete("weir", record)
    cli("sync", a.path, server.url)
    assert stored(office) == [7, 8], "yesterday's work goes with today's, and so does a deletion"

    b.add(date="07-04", count=9)
    for camp in (b, a):
        camp.sync(link)
    assert a.column() == b.column() == stored(office) == [7, 8, 9], "two crews' additions merge"
    assert not [file for file in Path().iterdir() if "conflict" in file.name]
    assert [each["name"] for each in cli.json("seasons", server.url)[0]["laptops"]] == ["canyon"]
    cli("join", server.url, "c.db")
    assert len(cli.json("rows", "c.db", "weir")) == 3
    assert "0 days added" in cli("fetch-history", "c.db", server.url)


def test_a_server_killed_in_mid_transfer_is_resumed_from_where_it_stopped(server, link, office, demo, laptop):
    def killed_during(request_number):
        def send(data):
            requests.append(data)
            if len(requests) == request_number:
                threading.Timer(0.02, server.kill).start()
            try:
                return link_for_demo.exchange(data)
            finally:
                for timer in threading.enumerate():
                    if isinstance(timer, threading.Timer):
                        timer.join()

        requests = []
        return send

    copy, total = laptop("copy", "Demo River"), demo.log.last_position()
    with closing(Server(server.url, tokens.add_token(office, "demo", "Demo River"))) as link_for_demo:
        for season, direction in ((demo, "sent"), (copy.season, "received")):
            with pytest.raises(LinkDroppedError):
                synchronise(SeasonReplica(season), killed_during(3), "office")
            server.start()
            resumed = synchronise(SeasonReplica(season), link_for_demo.exchange, "office")
            assert 0 < getattr(resumed, direction) <= total - exchange.FIRST_PAGE
    assert stored(office, "SELECT count(*) FROM _changes") == [total]
    assert copy.everything()[0] == type(copy)(demo).everything()[0]


def test_hostile_or_broken_requests_are_refused_with_nothing_stored(cli, server, office, a, monkeypatch):
    ours, theirs, revoked = (
        tokens.add_token(office, name, project) for name, project in (("a", "P"), ("b", "Q"), ("c", "P"))
    )
    tokens.revoke_token(office, "c")
    good = encode(bundle_of([change()]))

    def post(body, token=ours):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        response = httpx.post(f"{server.url}/v1/sync", content=body, headers=headers, trust_env=False)
        return response.status_code

    assert [post(good, token) for token in (None, "guess", revoked, theirs)] == [401, 401, 401, 403]
    assert [post(body) for body in (b"", b"{}", good[:-1], encode(bundle_of([change(), change(2, author=7)])))] == [
        400
    ] * 4
    for route in ("seasons", "history?before=2025"):
        assert httpx.get(f"{server.url}/v1/{route}", trust_env=False).status_code == 401

    # A declared length is refused before any of the body is sent; an undeclared one, once it passes the limit.
    chunk = f"{REQUEST_LIMITS.size + 1:x}\r\n".encode() + bytes(REQUEST_LIMITS.size + 1) + b"\r\n"
    for framing, body in (("Content-Length: 9999999999", b""), ("Transfer-Encoding: chunked", chunk)):
        with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port), timeout=30) as raw:
            raw.sendall(
                f"POST /v1/sync HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {ours}\r\n{framing}\r\n\r\n".encode()
                + body
            )
            assert raw.recv(12).endswith(b"413")

    assert "needs a token" in cli.refuses("sync", a.path, server.url)
    monkeypatch.setenv("FIELDTOOL_TOKEN", theirs)
    assert "The token is for Q, not Test Creek" in cli.refuses("sync", a.path, server.url)
    assert "The token is for Q" in cli.refuses("fetch-history", a.path, server.url)
    assert office.seasons() == []
    assert post(good) == 200
    assert cli.json("seasons", server.url) == [], "nor does a token see another project's seasons"


def test_a_read_only_token_pulls_but_never_pushes(server, office, a, b):
    with closing(Server(server.url, tokens.add_token(office, "viewer", "Test Creek", read_only=True))) as viewer:
        with pytest.raises(SyncError, match="has no Test Creek 2025"):
            b.sync(viewer)
        a.add(count=5)
        a.sync(office)
        assert b.sync(viewer).received == 2
        a.add(date="07-04", count=6)
        a.sync(office)
        b.add(date="07-05", count=7)
        with pytest.raises(SyncError, match=r"1 of ours are unsent.*read-only"):
            b.sync(viewer)
    assert (b.column(), stored(office)) == ([5, 6, 7], [5, 6])


def test_an_office_that_lost_its_store_is_filled_again(a):
    a.add(date="07-01", count=1)
    for restored in (False, True):
        with CentralStore("office.db", create=True) as office:
            a.add(date=f"07-0{2 + restored}", count=2)
            a.sync(office)
            assert len(stored(office)) == 2 + restored
        Path("office.db").unlink()


def test_https(cli, a, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path("ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path("server.pem")
    monkeypatch.setenv("FIELDTOOL_TOKEN", cli("token", "add", "office.db", "a", "--project", "Test Creek"))
    a.add(count=1)
    with ServerProcess("office.db", "--cert", "server.pem") as server:
        assert server.url.startswith("https://")
        assert "not trusted" in cli.refuses("sync", a.path, server.url)
        monkeypatch.setenv("FIELDTOOL_CA", "ca.pem")
        assert "Sent 2 changes" in cli("sync", a.path, server.url)
