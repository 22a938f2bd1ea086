"""The stand-in against answers recorded from a real Bugzilla 5.0.6."""

import json

import pytest
import requests

from faultcast.demo.bugzilla.server import StandInBugzilla
from tests.support.trackers import bug


@pytest.fixture(scope="module")
def server():
    served = [bug(n, "Widget", resolution="FIXED", private=n == 47) for n in (1, 4, 5, 24, 47)]
    with StandInBugzilla(served) as server:
        yield server


@pytest.mark.parametrize(
    "name",
    [
        *("version", "search_empty", "search_unknown_product", "search_by_ids_skips_hidden"),
        *("product_unknown", "error_offset_without_limit", "error_bad_chart_field"),
        *("error_bad_date", "error_no_such_resource", "error_bad_api_key"),
        *("error_user_by_id_anonymous", "error_history_batch_private"),
        "error_history_batch_missing",
    ],
)
def test_it_answers_as_the_real_server_did(shared, server, name):
    folder = shared / "responses/bugzilla"
    index = map(json.loads, (folder / "index.jsonl").read_text().splitlines())
    [call] = [entry for entry in index if entry["file"] == f"{name}.json"]
    recorded = json.loads((folder / call["file"]).read_bytes())
    answer = requests.get(server.url + call["request"].removeprefix("GET "), timeout=30)
    assert answer.status_code == call["status"]
    if "error" in recorded:
        assert answer.json()["code"] == recorded["code"]
    else:
        assert answer.json() == recorded
