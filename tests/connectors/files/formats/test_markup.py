"""XML exports are read as their trackers write them, and can reach nothing outside themselves."""

import random
from contextlib import suppress
from datetime import datetime

import pytest

from faultcast.connectors.files import limits
from faultcast.connectors.files.formats import markup
from faultcast.errors import FaultcastError
from tests.support.exports import bugs_in, column_of, saved


def bugzilla(component="Réseau &amp; I/O", prolog='<!DOCTYPE bugzilla SYSTEM "absent.dtd">'):
    return f"""{prolog}
<bugzilla version="5.0">
  <bug>
    <bug_id>7</bug_id><creation_ts>2021-03-14 10:00:00 +0100</creation_ts>
    <component>{component}</component><keywords>crash, perf</keywords><resolution/>
    <reporter name="A Name">user1</reporter><actual_time>1.50</actual_time>
    <long_desc><thetext>pasted \x1b[0m and &#27;</thetext></long_desc>
  </bug>
  <bug error="NotPermitted"><bug_id>8</bug_id></bug>
</bugzilla>"""


RSS = """<!-- a comment -->
<rss><channel><issue start="0" end="1" total="9"/>
  <item>
    <project id="3" key="W">Widget</project><key id="101">W-1</key><type id="1">Bug</type>
    <resolution id="-1">Niet-bestaand woord</resolution><assignee username="-1">Nobody</assignee>
    <labels><label>ui</label><label>old</label></labels>
    <created>Sun, 14 Mar 2021 10:00:00 +0000</created>
    <version>1.10</version><version>2.0</version><fixVersion>2.1, beta</fixVersion>
    <timespent seconds="5400">1 uur, 30 minuten</timespent>
  </item>
</channel></rss>"""


def test_bugzillas_xml_is_read_and_a_withheld_bug_is_reported(tmp_path, caplog):
    [bug] = bugs_in(saved(tmp_path, bugzilla()))
    expected = {"bug_id": "7", "opened_at": datetime(2021, 3, 14, 9), "component": "Réseau & I/O"}
    expected |= {"labels": ["crash", "perf"], "reporter": "user1", "logged_hours": 1.5}
    assert {name: bug[name] for name in expected} == expected
    assert "did not show, and that are left out: 1" in caplog.text


def test_jiras_rss_is_read_and_known_to_be_partial(tmp_path, caplog):
    [bug] = bugs_in(saved(tmp_path, RSS))
    expected = {"bug_id": "101", "bug_key": "W-1", "product": "Widget", "labels": ["ui", "old"]}
    expected |= {"affects_versions": ["1.10", "2.0"], "fix_versions": ["2.1, beta"]}
    expected |= {"resolution": None, "assignee": None, "logged_hours": 1.5}
    assert {name: bug[name] for name in expected} == expected
    assert "1 of 9" in caplog.text


def test_redmines_xml_names_things_in_attributes(tmp_path):
    issue = '<id>4</id><tracker id="1" name="Bug"/><created_on>2021-03-14T10:00:00Z</created_on>'
    path = saved(tmp_path, f"<issues><issue>{issue}</issue></issues>")
    assert column_of(path, "bug_type") == ["Bug"]


@pytest.mark.parametrize(
    ("declared", "actual"), [("KOI8-R", "koi8-r"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8")]
)
def test_the_declared_code_page_is_used_but_unicode_is_told_by_itself(tmp_path, declared, actual):
    text = bugzilla("Сеть", f'<?xml version="1.0" encoding="{declared}"?>')
    assert column_of(saved(tmp_path, text.encode(actual)), "component") == ["Сеть"]


@pytest.mark.parametrize(
    "subset",
    [
        '[<!ENTITY a "aaaa"><!ENTITY x "&a;&a;&a;">]',
        '[<!ENTITY x SYSTEM "{other}">]',
        '[<!ENTITY % p SYSTEM "{other}">%p;]',
        'SYSTEM "{other}"',
    ],
)
def test_no_entity_is_expanded_and_no_other_file_is_read(tmp_path, subset):
    other = saved(tmp_path, '<!ENTITY x "private">', "other.dtd")
    text = bugzilla("&x;", f"<!DOCTYPE bugzilla {subset.format(other=other.as_uri())}>")
    with pytest.raises(FaultcastError, match="Entities are never expanded"):
        bugs_in(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (bugzilla()[:-30], "line 9, column .* is not valid XML"),
        ('<?xml version="1.0"?><Workbook/>', "starts with 'Workbook'"),
        ('<?xml version="1.0"?><!-- x --><html/>', "login form"),
        (bugzilla("<a>" * 70), "64 levels of nesting"),
        (bugzilla("x" * 30_000), "characters in a value"),
    ],
    ids=range(5),
)
def test_what_is_no_export_is_named(tmp_path, text, message):
    with pytest.raises(FaultcastError, match=message):
        bugs_in(saved(tmp_path, text))


@pytest.mark.parametrize("limit", ["FILE_BYTES", "RECORD_ELEMENTS", "LINE_CHARACTERS"])
def test_the_limits_hold_for_xml(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    monkeypatch.setattr(markup, "_BLOCK_CHARACTERS", 50)
    with pytest.raises(FaultcastError, match="past the limit of 5 "):
        bugs_in(saved(tmp_path, bugzilla(prolog=f"<!-- {'x' * 1_000} -->")))


@pytest.mark.parametrize("text", [bugzilla(), RSS], ids=["bugzilla", "rss"])
def test_damage_is_survived_or_refused_but_never_a_crash(tmp_path, text):
    rng, survived, trials = random.Random(1), 0, 40
    for _ in range(trials):
        damaged = bytearray(text.encode())
        damaged[rng.randrange(len(damaged))] = rng.choice(b'\0<>&"/ 9e\xff')
        with suppress(FaultcastError):
            survived += len(bugs_in(saved(tmp_path, bytes(damaged))))
    assert 0 < survived < trials
