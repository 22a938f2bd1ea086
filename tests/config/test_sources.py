from datetime import date
from itertools import pairwise
from pathlib import Path

import pytest

from faultcast.config.load import load_config
from faultcast.config.sources import BugzillaSource, ExportSource, LaunchpadSource
from faultcast.errors import FaultcastError

EXAMPLES = Path(__file__).parents[2] / "deployments" / "examples"
EXAMPLES_CHECKED_ON = date(2026, 12, 21)
BUGZILLA = 'kind = "bugzilla"\nproducts = ["Widget"]\n'


def source_from(tmp_path, table):
    (tmp_path / "faultcast.toml").write_text(f"[sources.mine]\n{table}")
    return load_config(tmp_path / "faultcast.toml").sources["mine"]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("mozilla", BugzillaSource),
        ("redhat", BugzillaSource),
        ("apache", BugzillaSource),
        ("openstack", LaunchpadSource),
    ],
)
def test_each_example_loads(name, kind):
    assert type(load_config(EXAMPLES / f"{name}.toml").sources[name]) is kind


def test_the_examples_for_jira_and_github_load():
    assert load_config(EXAMPLES / "apache.toml").sources["hive"].kind == "jira"
    assert load_config(EXAMPLES / "github.toml").sources["go"].url == "https://api.github.com"


@pytest.mark.parametrize("name", ["mozilla", "openstack"])
def test_an_examples_windows_are_whole_and_reach_the_day_it_was_checked(name):
    source = load_config(EXAMPLES / f"{name}.toml").sources[name]
    starts = sorted(source.releases.values())
    lengths = [later - earlier for earlier, later in pairwise([*starts, EXAMPLES_CHECKED_ON])]
    assert source.since == starts[0]
    assert lengths[-1] <= max(lengths[:-1]) < 1.2 * min(lengths[:-1])


def test_a_table_of_release_rules_alone_is_an_export(tmp_path):
    assert source_from(tmp_path, 'release_by = "milestone"') == ExportSource(release_by="milestone")


def test_launchpad_goes_by_windows_and_bugzilla_by_version(tmp_path):
    assert source_from(tmp_path, 'kind = "launchpad"\nproducts = ["nova"]').release_by == "window"
    assert source_from(tmp_path, f'{BUGZILLA}url = "https://example.org"').release_by == "version"


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        ('url = "https://example.org"', 'set kind = "bugzilla"'),
        ('kind = "gitlab"', 'set kind = "bugzilla"'),
        ('kind = "github"\nproducts = ["widget"]', "OWNER/REPO"),
        ('kind = "github"\nproducts = ["a/b"]\nurl = "https://github.com/a/b"', "leave the url"),
        (BUGZILLA, "`sources.mine.url` is missing"),
        (f'{BUGZILLA}url = "example.org"', "an address such as"),
        (f'{BUGZILLA}url = "https://example.org:port"', "an address such as"),
        (f'{BUGZILLA}url = "https://me:s3cret@example.org"', "without a login"),
        (f'{BUGZILLA}url = "https://example.org?api_key=s3cret"', "without a login"),
        (f'{BUGZILLA}url = "https://example.org"\napi_key_env = "s3cret"', "not the secret"),
        (f'{BUGZILLA}url = "https://example.org"\napi_key = "s3cret"', "`api_key_env`"),
        ('kind = "launchpad"\nproducts = ["nova"]\npage_size = 301', "300"),
    ],
)
def test_a_bad_source_is_refused_without_quoting_a_secret(tmp_path, table, remedy):
    with pytest.raises(FaultcastError, match=remedy) as refusal:
        source_from(tmp_path, table)
    assert "s3cret" not in str(refusal.value)
