import random
from contextlib import suppress

import pytest

from faultcast.connectors.addresses import Guess, guesses
from faultcast.errors import FaultcastError

GITHUB, LAUNCHPAD = "https://api.github.com", "https://api.launchpad.net/devel"
CLOUD, SITE = "https://acme.atlassian.net", "https://example.org"


@pytest.mark.parametrize(
    ("address", "kind", "url", "products"),
    [
        ("github.com/golang/go", "github", GITHUB, "golang/go"),
        ("https://github.com/a/b.js/issues?q=is%3Aopen#top", "github", GITHUB, "a/b.js"),
        ("https://www.github.com/a/b.git", "github", GITHUB, "a/b"),
        ("git@github.com:a/b.git", "github", GITHUB, "a/b"),
        ("https://api.github.com/repos/a/b/issues/1", "github", GITHUB, "a/b"),
        ("https://github.com/orgs/acme/projects/1", "github", GITHUB, ""),
        ("https://acme.ghe.com/a/b/pull/3", "github", "https://api.acme.ghe.com", "a/b"),
        (f"{SITE}/a/b/issues/3", "github", f"{SITE}/api/v3", "a/b"),
        (f"{SITE}/api/v3/repos/a/b", "github", f"{SITE}/api/v3", "a/b"),
        (f"{CLOUD}/browse/WID-12?focusedCommentId=3", "jira", CLOUD, "WID"),
        (f"{CLOUD}/jira/software/projects/WID/boards/1", "jira", CLOUD, "WID"),
        (f"{CLOUD}/jira/servicedesk/projects/HELP/queues", "jira", CLOUD, "HELP"),
        (f"{CLOUD}/issues/?jql=project%20in%20(A%2C%20%22B%22)", "jira", CLOUD, "A,B"),
        (f"{CLOUD}/jira/your-work", "jira", CLOUD, ""),
        (f"{SITE}/jira/browse/HIVE-20", "jira", f"{SITE}/jira", "HIVE"),
        (f"{SITE}/jira/projects/HIVE/summary", "jira", f"{SITE}/jira", "HIVE"),
        (f"{SITE}/jira/software/c/projects/WID/issues", "jira", SITE, "WID"),
        (f"{SITE}/t/issues/?jql=type=Bug+AND+project+%3D+WID", "jira", f"{SITE}/t", "WID"),
        (f"{SITE}/secure/RapidBoard.jspa?rapidView=1&projectKey=WID", "jira", SITE, "WID"),
        (f"{SITE}/jira/rest/api/2/issue/WID-1", "jira", f"{SITE}/jira", "WID"),
        ("bugs.example.org", "bugzilla", "https://bugs.example.org", ""),
        (f"{SITE}/bz/buglist.cgi?product=A+b&product=C", "bugzilla", f"{SITE}/bz", "A b,C"),
        (f"{SITE}/restless/", "bugzilla", f"{SITE}/restless", ""),
        ("https://bugs.launchpad.net/nova/+bugs?orderby=-id", "launchpad", LAUNCHPAD, "nova"),
        ("https://launchpad.net/nova/2024.1", "launchpad", LAUNCHPAD, "nova/2024.1"),
        ("launchpad.net/ubuntu/+source/g++/+bug/1", "launchpad", LAUNCHPAD, "ubuntu/+source/g++"),
        ("https://launchpad.net/~ann", "launchpad", LAUNCHPAD, ""),
        (f"{SITE}/1.0/nova", "launchpad", f"{SITE}/1.0", "nova"),
    ],
)
def test_the_likeliest_tracker_and_its_products_are_read_off_an_address(
    address, kind, url, products
):
    assert guesses(address)[0] == Guess(kind, url, tuple(filter(None, products.split(","))))


@pytest.mark.parametrize(
    "address",
    [f"{SITE}/show_bug.cgi?format=x&id=12#c3", f"{SITE}/rest/bug/12", "launchpad.net/bugs/12"],
)
def test_an_address_that_names_only_a_bug_gives_its_id(address):
    assert guesses(address)[0].bug_id == "12"


def test_a_login_in_the_address_is_refused_without_being_quoted():
    with pytest.raises(FaultcastError, match="--basic-auth-env") as refusal:
        guesses("https://ann:s3cret@example.org/browse/WID-1")
    assert "s3cret" not in str(refusal.value)


def test_no_address_leads_a_guess_to_another_host():
    rng = random.Random(0)
    pieces = [
        "/",
        "//",
        "browse",
        "jira",
        "repos",
        "a.cgi",
        "?",
        "#",
        "github.com",
        "@",
        "\\",
        "..",
    ]
    for _ in range(2000):
        address = f"{SITE}/" + "".join(rng.choices(pieces, k=rng.randrange(8)))
        with suppress(FaultcastError):
            assert all(f"{guess.url}/".startswith(f"{SITE}/") for guess in guesses(address))
