import pytest

from faultcast.cli.app import build_app
from faultcast.config.load import load_config
from faultcast.connectors.detection import likely_source
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import StandIn
from faultcast.errors import FaultcastError
from tests.support.trackers import bug, bugs


@pytest.fixture
def file(tmp_path):
    return tmp_path / "faultcast.toml"


def init(file, *words):
    build_app()(["init", *words, "--config", str(file)], result_action="return_value")
    return load_config(file).sources


def test_a_pasted_bugzilla_page_becomes_a_source_with_the_trackers_spelling(file, capsys):
    odd = 'Wid"get \\ Ü, 2'
    with StandInBugzilla([bug(1, "Widget"), bug(2, odd)]) as server:
        page = f"{server.url}/show_bug.cgi?id=1"
        source = init(file, page, "--product", "widget", "--product", odd)["bugzilla"]
    assert (source.kind, source.url, source.products) == ("bugzilla", server.url, ("Widget", odd))
    assert "faultcast run" in capsys.readouterr().out


def test_launchpad_is_found_without_its_api_version(file):
    with StandInLaunchpad(bugs(1)) as server:
        source = init(file, server.url.removesuffix("/devel"), "--product", "widget")["launchpad"]
    assert (source.kind, source.url) == ("launchpad", server.url)


def test_an_existing_configuration_keeps_its_text_and_its_sources(file):
    file.write_text("# mine\n[sources.old]")
    with StandInBugzilla(bugs(1)) as server:
        words = (server.url, "--product", "widget", "--source", "new one")
        assert list(init(file, *words)) == ["old", "new one"]
        written = file.read_text()
        with pytest.raises(FaultcastError, match="already has a source"):
            init(file, *words)
    assert file.read_text() == written
    assert written.startswith("# mine\n")


def test_the_name_of_the_keys_variable_is_written_and_the_key_is_not(file, monkeypatch):
    monkeypatch.setenv("TRACKER_KEY", "k3y-of-init")
    with StandInBugzilla(bugs(1), api_key="k3y-of-init") as server:
        server.requires_login = True
        with pytest.raises(FaultcastError, match="--api-key-env"):
            init(file, server.url, "--product", "widget")
        sources = init(file, server.url, "--product", "widget", "--api-key-env", "TRACKER_KEY")
    assert sources["bugzilla"].api_key_env == "TRACKER_KEY"
    assert "k3y-of-init" not in file.read_text()


@pytest.mark.parametrize(
    ("site", "message"),
    [(StandInBugzilla, "no product"), (StandInLaunchpad, "no project"), (StandIn, "neither")],
)
def test_nothing_is_written_for_a_wrong_product_or_site(file, site, message):
    with site(bugs(1)) as server, pytest.raises(FaultcastError, match=message):
        init(file, server.url, "--product", "wigdet")
    assert not file.exists()


@pytest.mark.parametrize(
    ("address", "kind", "url"),
    [
        ("bugs.example.org", "bugzilla", "https://bugs.example.org"),
        ("https://example.org/bz/buglist.cgi?product=A", "bugzilla", "https://example.org/bz"),
        ("https://example.org/bz/rest/bug/1", "bugzilla", "https://example.org/bz"),
        ("https://example.org/restless/", "bugzilla", "https://example.org/restless"),
        ("https://bugs.launchpad.net/nova/+bugs", "launchpad", "https://api.launchpad.net/devel"),
        ("https://example.org/1.0/nova", "launchpad", "https://example.org/1.0"),
    ],
)
def test_an_address_is_cut_down_to_the_trackers_own(address, kind, url):
    source = likely_source(address, ["nova"])
    assert (source.kind, source.url) == (kind, url)


@pytest.mark.parametrize("address", ["", "ftp://example.org", "https://[oops", "https://a b.org"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(FaultcastError, match="an address such as"):
        likely_source(address, ["nova"])
