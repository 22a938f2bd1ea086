"""Release dates from a changelog, a map of versions, and endoflife.date."""

import json
import random
from datetime import date, timedelta

import pytest

from faultcast.connectors.releases.dates import dates_of_product, read_release_dates
from faultcast.errors import FaultcastError
from tests.support.exports import saved

WIDGET = {
    "1.0.0": date(2023, 1, 17),
    "1.1.0": date(2023, 6, 13),
    "1.1.1": date(2023, 8, 22),
    "2.0.0": date(2024, 2, 20),
}
STYLES = [
    "## [{v}] - {d}",
    "## [{v}] - {d} [YANKED]",
    "### [{v}](https://git.example/compare/v0.1.0...v{v}) ({d})",
    '<a name="{v}"></a>\n# v{v} "Otter" ({d:%B %d, %Y})',
    "## {d}, Version {v} (Current), @ann",
    "Widget {v} ({d:%d %b %Y})\n==========",
    "Version {v}\n-------------\n\nReleased {d}",
    "## {v}\n\n_{d:%b %d, %Y}_",
    "What's New in Widget {v}?\n=====\n\n*Release date: {d:%d-%b-%Y}*",
    "### Changes between 0.1a and {v} [{d:%d %b %Y}]",
    'widget {v} ({d}) -- "A long name for a small step"',
    "=== {v} / {d}",
    "{v} / {d}\n==================",
    "* Noteworthy changes in release {v} ({d}) [stable]",
    "{v}  {d:%a %b %d %Y}",
    "**v{v}** ({d:%d.%m.%Y})",
    "[{v}] - {d:%Y/%m/%d}",
    '"{v}" = {d}',
    "widget (1:{v}-2) unstable; urgency=low\n\n -- A <a@b.example>  {d:%a, %d %b %Y} 10:00 +0100",
]
BODY = "\n\n- Needs libfoo 7.7.1 since 2019-05-05.\n- Show the version and date\n\n"


def dates_in(path, product="Widget"):
    return dates_of_product(read_release_dates(path), product)


@pytest.mark.parametrize("name", ["dates-map.json", "dates-eol-api.json", "dates-CHANGELOG.md"])
def test_each_layout_gives_the_same_days(shared, caplog, name):
    assert dates_in(shared / "inputs" / name) == WIDGET
    assert not caplog.text


def test_an_import_dates_its_releases_by_a_changelog(shared, faultcast):
    bugs, dates = shared / "inputs/widget-bugs.csv", shared / "inputs/dates-CHANGELOG.md"
    assert faultcast("import", bugs, "--source", "w", "--releases", dates).code == 0
    found = faultcast("sql", "select release || ' on ' || released_on from releases").out
    assert all(f"{version} on {day}" in found for version, day in WIDGET.items())


@pytest.mark.parametrize("style", STYLES)
def test_any_releases_come_back_from_a_changelog_of_any_style(tmp_path, caplog, style):
    rng = random.Random(style)
    releases = {
        f"{n}.{rng.randrange(30)}.{rng.randrange(30)}{rng.choice(['', '', '-rc.1', 'b2'])}": (
            date(2015, 1, 1) + timedelta(rng.randrange(3_000))
        )
        for n in rng.sample(range(1, 40), 12)
    }
    text = BODY.join(style.format(v=version, d=day) for version, day in releases.items())
    assert dates_in(saved(tmp_path, text)) == releases
    assert not caplog.text


def test_what_is_no_release_is_left_out_and_what_may_be_one_is_warned_of(tmp_path, caplog):
    lines = [
        *("## 3.0 - Unreleased", "## 2.1 - 2024-02-31", "## 2.0 - 2024-02-20"),
        *("### Needs Python 3.8 (2019-10-14)", "```", "# 9.9 - 2020-01-01", "```"),
        *("## 1.1", "- Fixed on 2023-05-05", "## 2023.1.9 - 2023-01-17"),
    ]
    found = dates_in(saved(tmp_path, "\n".join(lines)))
    assert found == {"2.0": date(2024, 2, 20), "2023.1.9": date(2023, 1, 17)}
    for warning in ("line 2: '2024-02-31'", "another program: line 4", "such as 1.1 on line 8"):
        assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Changes\n\n## 1.0\n\n- First.\n", "such as 1.0 on line 3, but not their days"),
        ("version\teol\n1.0\t2025-01-31\n", "no column gives the day"),
        ("Ver,End\n1.0,2025-01-31\n", "no column gives the version"),
        ("## 1.0 - 01/02/2024\n", "ambiguous.*line 1.*Write the dates as 2024-01-31"),
    ],
)
def test_a_file_without_clear_days_of_release_is_refused(tmp_path, text, message):
    with pytest.raises(FaultcastError, match=message):
        read_release_dates(saved(tmp_path, text))


@pytest.mark.parametrize(
    "document",
    [
        {"1.10": "2024-05-31", "2.0": None},
        {"widget": {"1.10": "31 May 2024"}},
        {"name": "w", "time": {"created": "2020-01-01", "1.10": "2024-05-31T10:00:00.000Z"}},
        {"info": {}, "releases": {"1.10": [{"upload_time": "2024-05-31T10:00:00"}], "0.1": []}},
        {"versions": {"1.10": {"name": "1.10", "date": "2024-05-31"}}},
        {"version": "1.10", "date": "2024-05-31"},
    ],
)
def test_a_map_is_read_wherever_it_lies(tmp_path, document):
    assert dates_in(saved(tmp_path, json.dumps(document))) == {"1.10": date(2024, 5, 31)}


def test_endoflife_dates_v1_gives_each_cycles_first_and_latest_release(tmp_path):
    cycles = [
        {
            "name": "20",
            "releaseDate": "2023-04-18",
            "latest": {"name": "20.11.1", "date": "2024-02-14"},
        },
        {"name": "1.10", "releaseDate": "2020-01-15", "latest": None},
    ]
    expected = {
        "20.0.0": date(2023, 4, 18),
        "20.11.1": date(2024, 2, 14),
        "1.10": date(2020, 1, 15),
    }
    widget, gadget = (
        {"name": "widget", "releases": cycles},
        {"name": "gadget", "releases": cycles[1:]},
    )
    assert dates_in(saved(tmp_path, json.dumps({"result": widget})), "Any") == expected
    both = saved(tmp_path, json.dumps({"schema_version": "1.2.0", "result": [widget, gadget]}))
    assert (dates_in(both), list(dates_in(both, "Gadget"))) == (expected, ["1.10"])


@pytest.mark.parametrize("version", ["Spring", ""])
def test_a_dated_row_whose_version_has_no_number_is_warned_of(tmp_path, caplog, version):
    dates_in(saved(tmp_path, f"version,released_on\n1.0,2024-01-15\n{version},2024-03-15\n"))
    assert f"has no number: 1, such as '{version}' (row 3" in caplog.text
