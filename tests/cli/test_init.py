import pytest

from faultcast.cli.app import build_app
from faultcast.config.load import load_config
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.launchpad.server import StandInLaunchpad
from faultcast.demo.server import Reply, StandIn
from faultcast.errors import FaultcastError
from tests.stand_ins.github.server import StandInGitHub
from tests.stand_ins.jira.server import StandInJiraCloud, StandInJiraDataCenter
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
    [
        (StandInBugzilla, "no product"),
        (StandInLaunchpad, "no project"),
        (StandInJiraCloud, "no project"),
        (StandIn, "Found no API"),
    ],
)
def test_nothing_is_written_for_a_wrong_product_or_site(file, site, message):
    with site(bugs(1)) as server, pytest.raises(FaultcastError, match=message):
        init(file, server.url, "--product", "wigdet")
    assert not file.exists()


@pytest.mark.parametrize(
    ("server", "page", "kind", "product"),
    [
        (StandInBugzilla([bug(7, "Wid get")]), "/show_bug.cgi?id=7", "bugzilla", "Wid get"),
        (StandInBugzilla(bugs(1), dialect="5.1.1"), "/?product=Widget", "bugzilla", "widget"),
        (StandInLaunchpad(bugs(1)), "/widget/+bug/1", "launchpad", "widget"),
        (StandInLaunchpad(bugs(1)), "/bugs/1", "launchpad", "widget"),
        (StandInJiraCloud(bugs(1, "WID")), "/jira/software/c/projects/WID/list", "jira", "WID"),
        (StandInJiraDataCenter(bugs(1, "WID")), "/jira/browse/wid-1", "jira", "WID"),
        (StandInGitHub(bugs(1, "A/B"), is_enterprise=True), "/a/b/issues/1", "github", "A/B"),
        (StandInGitHub(bugs(1, "A/B"), is_enterprise=True), "/a/b", "github", "A/B"),
        (StandInGitHub(bugs(1, "A/B")), "/a/b", "github", "A/B"),
    ],
)
def test_a_pasted_address_is_enough(file, capsys, server, page, kind, product):
    with server:
        [source] = init(file, server.url.removesuffix(server.base_path) + page).values()
    assert (source.kind, source.url, source.products) == (kind, server.url, (product,))
    assert source.api_key_env is None
    assert "No token is needed" in capsys.readouterr().out


def test_a_front_page_is_recognised_and_the_product_asked_for(file):
    with StandInJiraDataCenter(bugs(1, "WID")) as server:
        with pytest.raises(FaultcastError, match=r"This is Jira.*--product KEY"):
            init(file, server.url)
        assert init(file, server.url, "--product", "wid")["jira"].products == ("WID",)


def test_a_private_project_is_configured_with_the_token_that_it_needs(file, capsys):
    with StandInJiraCloud(bugs(1, "WID")) as server:
        server.private_projects = {"WID"}
        source = init(file, f"{server.url}/browse/WID-1")["jira"]
    assert (source.products, source.api_key_env) == (("WID",), "JIRA_TOKEN")
    assert "set the environment variable JIRA_TOKEN to EMAIL:API_TOKEN" in capsys.readouterr().out


def test_a_jira_that_shows_nothing_without_a_login_is_still_recognised(file):
    with StandInJiraDataCenter() as server:
        server.intercept = lambda _: Reply.json({"errorMessages": ["Log in."]}, 401)
        source = init(file, f"{server.url}/projects/WID/issues")["jira"]
    assert (source.url, source.api_key_env) == (server.url, "JIRA_TOKEN")


def test_the_token_for_github_com_is_not_offered_to_another_server(file, monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", "token-for-the-public-site")
    with StandInGitHub(bugs(1, "a/b"), is_enterprise=True) as server:
        server.private_repositories = {"a/b"}
        source = init(file, server.url.replace("/api/v3", "/a/b/issues"))["b"]
    assert (source.url, source.api_key_env) == (server.url, "GITHUB_TOKEN")
    assert not any("authorization" in request.headers for request in server.requests)


def test_a_login_in_front_of_the_tracker_is_named(file):
    gate = Reply(401, b"<html>", headers={"WWW-Authenticate": "Basic"})
    with StandIn() as server, pytest.raises(FaultcastError, match="--basic-auth-env"):
        server.intercept = lambda _: gate
        init(file, f"{server.url}/browse/WID-1")


@pytest.mark.parametrize("address", ["", "ftp://example.org", "https://[oops", "https://a b.org"])
def test_what_is_no_address_is_refused(file, address):
    with pytest.raises(FaultcastError, match="an address such as"):
        init(file, address)
