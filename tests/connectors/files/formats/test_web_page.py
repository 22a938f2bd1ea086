"""Exports that are web pages, or were copied from one."""

import html
import random

import pytest

from faultcast.errors import FaultcastError
from tests.support.exports import bugs_in, column_of, saved

HEAD = "<tr><th>Key<th>Created<th>Component"


def test_the_table_with_known_headers_is_read_and_those_around_it_are_not(tmp_path, caplog):
    page = f"""<html><style>td {{}}</style><table><tr><td colspan=3>Status of 3 bugs</table>
    <table>{HEAD}<tr><td><a>W-1</a><td>2021-03-14<td><table><tr><td>R&amp;D<td>lab</table>
    <tr><td colspan="1">W-2</td><td>&nbsp;2021-03-15<script>x = 1</script></td><td></tr></table>
    <table><tr><td>Generated at noon</table></html>"""
    bugs = bugs_in(saved(tmp_path, page))
    assert [(bug["bug_id"], bug["component"]) for bug in bugs] == [
        ("W-1", "R&D lab"),
        ("W-2", None),
    ]
    assert "Left out" not in caplog.text


def test_any_text_comes_back_from_its_cell(tmp_path):
    rng = random.Random(1)
    names = [f"n{n}" + "".join(rng.choices("<>&\"'/!é-td", k=12)) for n in range(50)]
    rows = (f"<tr><td>{n}<td>2021-03-14<td>{html.escape(name)}" for n, name in enumerate(names))
    assert column_of(saved(tmp_path, f"<table>{HEAD}{''.join(rows)}</table>"), "component") == names


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("<html><table><tr><td>User<td><input></table></html>", "perhaps a login form"),
        (f"<table>{HEAD}<tr><td>W-1<td>2021-03-14<td>ui<tr><td>W-2", "cut short"),
    ],
)
def test_a_page_without_a_whole_table_of_bugs_is_refused(tmp_path, page, message):
    with pytest.raises(FaultcastError, match=message):
        bugs_in(saved(tmp_path, page))


def test_xml_copied_from_a_browser_is_read_though_its_text_is_no_longer_escaped(tmp_path):
    text = """Mit dieser XML-Datei sind keine Style-Informationen verknüpft.
    <rss><channel><link>https://jira.example/?a=1&b=2</link><item><key id="7">W-1</key>
    <summary>List<T> & co</summary><description><p>One<br>two</description><environment/>
    <component>R&D</component><created>2021-03-14</created></item></channel></rss>"""
    assert column_of(saved(tmp_path, text), "component") == ["R&D"]
