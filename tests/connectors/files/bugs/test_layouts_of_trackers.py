"""Invented bugs, in the layouts and the words in which trackers write their exports."""

import json
from datetime import datetime

import pytest

from faultcast.errors import FaultcastError
from tests.support.exports import bugs_in, column_of, saved
from tests.support.imports import faults_in, imported, judged_file
from tests.support.warehouses import select

# The headers of the id, version, severity, resolution and opening day; then the severities crash
# and feature, and the resolution "no change required".
MANTIS_IN = {
    "es": "ID,Versión del producto,Severidad,Resolución,Fecha de envío|"
    "fallo|funcionalidad|no es una incidencia",
    "pt": "Núm,Versão do Produto,Gravidade,Resolução,Data de Envio|"
    "travamento|recurso|não é uma tarefa",
    "fr": "Identifiant,Version du produit,Impact,Résolution,Date de soumission|"
    "critique|fonctionnalité|pas un bogue",
    "de": "ID,Produktversion,Auswirkung,Lösung,Meldungsdatum|"
    "Absturz|Feature-Wunsch|keine Änderung notwendig",
}


@pytest.mark.parametrize("language", MANTIS_IN)
def test_mantis_is_read_in_other_languages(tmp_path, language):
    header, crash, feature, no_change = MANTIS_IN[language].split("|")
    rows = [f"1,1.0,{crash},", f"2,1.0,{feature},", f"3,1.0,{crash},{no_change}"]
    path = saved(tmp_path, "\n".join([header, *(f"{row},2021-03-14" for row in rows)]))
    assert faults_in(path) == ["1"]
    assert judged_file(path)["1"].is_severe
    assert column_of(path, "version") == ["1.0"] * 3


def test_the_projects_of_a_gitlab_group_each_count_from_one(tmp_path):
    rows = [
        f"{number},https://git.example/acme/{project}/-/issues/{number},2021-03-14 10:00:00"
        for project, number in [("ui", 1), ("core", 1), ("core", 2)]
    ]
    path = saved(tmp_path, "\n".join(["Issue ID,URL,Created At (UTC)", *rows]))
    held = select(imported(tmp_path, path, path), "select product, bug_id from bugs order by all")
    assert held == [("acme/core", "1"), ("acme/core", "2"), ("acme/ui", "1")]
    assert column_of(path, "bug_id", product="acme/ui") == ["1"]


def test_links_to_other_projects_issues_make_no_products(tmp_path):
    rows = [f"{n},https://git.example/acme/lib{n}/issues/9{n},2021-03-14" for n in (1, 2)]
    path = saved(tmp_path, "\n".join(["id,link,Created At （UTC）", *rows]))
    assert column_of(path, "product") == ["default", "default"]


def test_products_that_count_separately_keep_two_bugs_of_one_day(tmp_path):
    rows = ["1,A,2021-03-14", "1,B,2021-03-14", "2,A,2021-03-15", "2,B,2021-06-01"]
    assert len(bugs_in(saved(tmp_path, "\n".join(["id,product,created", *rows])))) == 4


def test_a_jira_issue_that_is_done_without_a_resolution_is_closed_when_it_got_there(tmp_path):
    header = "Issue key,Status,Status Category,Resolution,Resolved,Created,Status Category Changed"
    rows = [
        *("W-1,Live on prod,Done,,", "W-2,Closed,Done,,", "W-3,Accepted,Done,,"),
        *("W-4,Accepted,In Progress,,", "W-5,Done,Done,Duplicate,15/Mar/21"),
    ]
    path = saved(tmp_path, "\n".join([header, *(f"{row},14/Mar/21,18/Mar/21" for row in rows)]))
    days = [time and time.day for time in column_of(path, "resolved_at")]
    assert days == [18, 18, 18, None, 15]
    bugs = judged_file(path)
    assert [key for key, bug in bugs.items() if bug.is_open] == ["W-4"]
    assert [key for key, bug in bugs.items() if bug.is_fixed] == ["W-2", "W-3"]


def test_jiras_rss_gives_its_status_category_and_a_custom_severity(tmp_path):
    text = """<rss><channel><item><key id="7">W-1</key><created>2021-03-14</created>
    <status id="9">Live on prod</status><statusCategory id="3" key="done"/>
    <resolution id="-1">Unresolved</resolution><priority id="3">Low</priority>
    <customfields><customfield id="c"><customfieldname>Severity</customfieldname><customfieldvalues>
    <customfieldvalue key="1">Critical</customfieldvalue></customfieldvalues></customfield>
    </customfields></item></channel></rss>"""
    bug = judged_file(saved(tmp_path, text))["W-1"]
    assert (bug.is_open, bug.is_severe) == (False, True)


@pytest.mark.parametrize(
    "others", ["", '<custom_field id="4" name="Other"><value/></custom_field>']
)
def test_redmines_custom_fields_are_read_from_xml(tmp_path, others):
    text = f"""<issues type="array"><issue><id>1</id><created_on>2021-03-14</created_on>
    <custom_fields type="array"><custom_field id="2" name="Resolution"><value>Duplicate</value>
    </custom_field>{others}</custom_fields></issue></issues>"""
    assert column_of(saved(tmp_path, text), "resolution") == ["Duplicate"]


def test_azures_reason_that_only_repeats_the_move_leaves_a_fix_a_fix(tmp_path):
    text = "ID,Work Item Type,State,Reason,Created Date\n1,Bug,Done,Moved to state Done,2021-03-14"
    assert judged_file(saved(tmp_path, text))["1"].is_fixed


def test_bitbuckets_people_and_youtracks_projects_and_periods_have_their_names(tmp_path):
    record = {
        "id": 1,
        "created": "2021-03-14",
        "reporter": {"display_name": "Ann", "account_id": "5"},
        "project": {"shortName": "W"},
        "customFields": [{"name": "Spent time", "value": {"presentation": "1h 30m"}}],
    }
    [bug] = bugs_in(saved(tmp_path, json.dumps([record])))
    assert (bug["reporter"], bug["product"], bug["logged_hours"]) == ("Ann", "W", 1.5)


@pytest.mark.parametrize(("subtask", "hours"), [("Sub-task", 3), ("Sub-bug", 1)])
def test_time_on_a_subtask_that_is_a_bug_is_not_counted_for_its_parent_too(
    tmp_path, subtask, hours
):
    fields = {"created": "2021-03-14", "timespent": 3600, "aggregatetimespent": 10800}
    fields["subtasks"] = [{"key": "W-2", "fields": {"issuetype": {"name": subtask}}}]
    path = saved(tmp_path, json.dumps({"issues": [{"id": "7", "key": "W-1", "fields": fields}]}))
    assert column_of(path, "logged_hours") == [hours]


@pytest.mark.parametrize(
    "time",
    [
        "Sunday, March 14, 2021 at 4:04:00 PM Central European Standard Time",
        "Sunday, March 14, 2021 3:04:00 PM Coordinated Universal Time",
        "2021-03-14 11:04 Eastern Daylight Time",
        "14/03/2021 15:04 h",
        "14.03.2021 15:04 Uhr",
    ],
)
def test_words_after_a_time_are_understood(tmp_path, time):
    path = saved(tmp_path, f'id,created\n1,"{time}"')
    assert column_of(path, "opened_at") == [datetime(2021, 3, 14, 15, 4)]


@pytest.mark.parametrize("zone", ["ICT", "Indochina Time", "Asia/Bangkok"])
def test_the_option_that_an_unknown_zone_asks_for_settles_it(tmp_path, zone):
    path = saved(tmp_path, f"id,created\n1,2021-03-14 22:04 {zone}")
    with pytest.raises(FaultcastError, match="give --timezone"):
        bugs_in(path)
    assert column_of(path, "opened_at", timezone="Asia/Bangkok") == [datetime(2021, 3, 14, 15, 4)]
