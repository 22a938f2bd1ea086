import gzip
import threading
import traceback
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from faultcast.connectors.http.client import HttpClient
from faultcast.connectors.http.credentials import Credentials
from faultcast.connectors.http.errors import HttpError
from faultcast.connectors.http.pacing import PageSize, RateLimit
from faultcast.demo.server import Reply, StandIn
from tests.support.trackers import NOW, OUTAGE, closed_port_url, source_for

FINE = Reply.json({"answer": "fine " * 500})


@pytest.fixture
def server():
    with StandIn(now=NOW) as server:
        yield server


@pytest.fixture
def pauses(monkeypatch):
    """The waits between tries, noted down and not sat out."""
    noted = []
    monkeypatch.setattr(RateLimit, "pause", lambda self, seconds: noted.append(seconds))
    return noted


def answer(server, *replies):
    """The server gives these replies in turn, and the last one from then on."""
    server.requests.clear()
    server.intercept = lambda _: replies[min(len(server.requests), len(replies)) - 1]


def client(server, **settings):
    return closing(HttpClient(source_for(server, **settings)))


def redirect(location):
    return Reply(302, headers={"Location": location})


def test_requests_share_a_connection_take_gzip_and_name_their_sender(server):
    answer(server, FINE)
    with client(server) as http:
        assert [http.get("/a") for _ in range(5)] == [{"answer": "fine " * 500}] * 5
        assert http.server_time() == NOW
    assert len({request.client_port for request in server.requests}) == 1
    headers = server.requests[0].headers
    assert headers["user-agent"].startswith("Faultcast/")
    assert "gzip" in headers["accept-encoding"]


def test_no_more_requests_run_at_once_than_configured(server):
    pair = threading.Barrier(2, timeout=30)  # also fails unless two do run at once
    server.intercept = lambda _: (pair.wait(), FINE)[1]
    with client(server, parallel_requests=2) as http, ThreadPoolExecutor(6) as pool:
        list(pool.map(http.get, ["/a"] * 12))
    assert len({request.client_port for request in server.requests}) == 2


@pytest.mark.parametrize(
    "trouble",
    [OUTAGE, Reply(429), Reply(200, b'{"cut": '), Reply(200, FINE.body, cut_short=True)],
)
def test_passing_trouble_is_retried(server, trouble):
    answer(server, trouble, trouble, FINE)
    with client(server) as http:
        assert "answer" in http.get("/a")


def test_retries_back_off_and_end(server, pauses):
    answer(server, OUTAGE)
    with (
        client(server, retries=4, retry_wait_seconds=2) as http,
        pytest.raises(HttpError, match=r"HTTP 503.*Down for maintenance"),
    ):
        http.get("/a")
    assert len(server.requests) == 5
    assert pauses == pytest.approx([2, 4, 8, 16], rel=0.25)


@pytest.mark.parametrize("header", ["120", "Mon, 02 Jun 2025 03:02:00 GMT"])
def test_retry_after_is_obeyed(server, pauses, header):
    answer(server, Reply(429, headers={"Retry-After": header}), FINE)
    with client(server) as http:
        http.get("/a")
    assert pauses == [120]


@pytest.mark.parametrize("status", [429, 503])
def test_a_wait_of_an_hour_fails_at_once_and_names_the_setting_that_allows_it(
    server, pauses, status
):
    away = Reply(status, headers={"Retry-After": "3600"})
    answer(server, away, FINE)
    with client(server) as http, pytest.raises(HttpError, match=r"60 min.*max_wait_seconds"):
        http.get("/a")
    assert (len(server.requests), pauses) == (1, [])

    answer(server, away, FINE)
    with client(server, max_wait_seconds=3600) as http:
        http.get("/a")
    assert pauses == [3600]


def test_the_waits_for_one_request_count_together(server, pauses):
    answer(server, Reply(503, headers={"Retry-After": "120"}))
    with client(server, retries=7) as http, pytest.raises(HttpError, match="max_wait_seconds"):
        http.get("/a")
    assert pauses == [120, 120]


def test_a_wait_is_shown_with_its_reason(server, monkeypatch, caplog):
    answer(server, Reply(429, b"Slow down", headers={"Retry-After": "200"}), FINE)
    with client(server) as http, caplog.at_level("INFO"):
        monkeypatch.setattr(http._closed, "wait", lambda seconds: False)
        http.get("/a")
    assert caplog.messages == [f"Waiting 3 min: {server.url} answered HTTP 429 (Slow down)"]


@pytest.mark.parametrize("status", [200, 403, 406])
def test_a_wall_of_html_is_reported_with_its_status_and_no_escape_codes(server, status):
    answer(server, Reply(status, b"<html><title>Are you \x1b[2Jhuman?</title></html>"))
    with client(server) as http, pytest.raises(HttpError, match=f"HTTP {status}.*import") as wall:
        http.get("/a")
    assert str(wall.value).isprintable()
    assert len(server.requests) == 1


def test_a_stalled_page_times_out_and_is_asked_for_smaller(server):
    released = threading.Event()

    def stall_on_large_pages(request):
        if int(request.value("limit")) > 500:
            released.wait(30)
        return FINE

    server.intercept = stall_on_large_pages
    with client(server, timeout_seconds=0.5, retries=9) as http:
        assert "answer" in http.get("/a", page=PageSize("limit", 1000))
    released.set()
    assert [request.value("limit") for request in server.requests[:2]] == ["1000", "500"]


def test_an_answer_past_the_size_limit_is_refused_before_it_is_unpacked(server):
    packed = gzip.compress(b" " * 30_000_000, compresslevel=1)
    server.intercept = lambda request: (
        request.headers.pop("accept-encoding"),  # or the stand-in would pack it again
        Reply(200, packed, headers={"Content-Encoding": "gzip"}),
    )[1]
    tracemalloc.start()
    with client(server, max_response_mb=1) as http, pytest.raises(HttpError, match="than 1 MB"):
        http.get("/a")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000_000


def test_a_redirect_within_the_origin_keeps_the_credentials(server):
    answer(server, redirect("/b?page=2"), FINE)
    with client(server) as http:
        http.credentials = lambda: Credentials({"Authorization": "Bearer k"}, {"key": "k"})
        http.get("/a")
    assert server.requests[1].target == "/b?page=2&key=k"
    assert server.requests[1].headers["authorization"] == "Bearer k"


@pytest.mark.parametrize("form", ["http://{other}/", "//{other}/", "http://{own}@{other}/"])
def test_a_redirect_to_another_origin_is_not_followed(server, form):
    with StandIn() as other, client(server) as http:
        hosts = {"own": server.url.split("/")[2], "other": other.url.split("/")[2]}
        answer(server, redirect(form.format(**hosts)))
        with pytest.raises(HttpError, match="redirects to another site"):
            http.get("/a")
    assert other.requests == []


def test_a_circle_of_redirects_ends(server):
    answer(server, redirect("/a"))
    with client(server) as http, pytest.raises(HttpError, match="circle"):
        http.get("/a")


def test_a_connection_error_carries_no_trace_of_the_key(server, pauses):
    key = "-".join(["key", "in", "query"])
    with client(server, url=closed_port_url(), retries=7) as http:
        http.credentials = lambda: Credentials(query={"api_key": key})
        with pytest.raises(HttpError, match=r"Cannot reach .*refused") as failure:
            http.get("/a")
    assert key not in "".join(traceback.format_exception(failure.value))
    assert len(pauses) == 2  # a site that never answered is given up on early
