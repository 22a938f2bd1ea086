"""Exports of many trackers and languages are read with no option, and give the right faults."""

import json
from datetime import datetime

import pytest

from faultcast.errors import FaultcastError
from tests.support.exports import bugs_in, column_of, saved
from tests.support.imports import faults_in, judged_file


@pytest.mark.parametrize(
    ("name", "bugs", "faults", "severe"),
    [
        ("unknown-types.csv", 9, ["WID-1"], 0),
        ("jira-translated-types.json", 4, ["WID-1"], 0),
        ("jira-spanish.csv", 4, ["WID-1"], 0),
        ("bitbucket-kind.json", 3, ["1"], 0),
        ("azure-devops.csv", 4, ["1"], 1),
        ("mantis.csv", 5, ["0000001", "0000002"], 2),
        ("label-word-hides-fault.csv", 4, ["WID-1", "WID-2", "WID-3", "WID-4"], 0),
        ("github-labels.json", 7, ["1"], 0),
        ("jira-second-label.csv", 2, ["WID-1"], 0),
        ("github-csv-with-pulls.csv", 1, ["1"], 0),
        ("perceval.jsonl", 1, ["1"], 0),
        ("resolutions.csv", 7, ["WID-1", "WID-6", "WID-7"], 0),
        ("status-only.csv", 4, ["WID-1", "WID-4"], 0),
        ("priorities-not-severe.csv", 7, [f"WID-{number}" for number in range(1, 8)], 6),
        ("empty-severity-beats-priority.csv", 2, ["WID-1", "WID-2"], 1),
        ("valid-csv-called-unclosed-quote.csv", 2, ["WID-1", "WID-2"], 0),
        ("jira-french-header-shown-wrong.csv", 2, ["WID-1", "WID-2"], 0),
        ("jira-rss.xml", 1, ["WID-1"], 0),
        ("bugzilla.xml", 1, ["1"], 0),
        ("no-id.csv", 2, ["row-2"], 1),
        ("launchpad-tasks.json", 2, ["11", "12"], 1),
        ("trac-query.csv", 3, ["1"], 0),
        ("azure-devops-rest.json", 2, ["1"], 0),
    ],
)
def test_an_export_gives_its_faults(shared, name, bugs, faults, severe):
    found = judged_file(shared / "inputs" / name)
    counted = [key for key, bug in found.items() if bug.not_fault_reason is None]
    assert (len(found), counted) == (bugs, faults)
    assert sum(found[key].is_severe is True for key in counted) == severe


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("jira-one-page-of-many.json", "2 of 740"),
        ("import-two-sheets.xlsx", "'Release 2 (all bugs)', 'Release 1'. Only"),
        ("closed-before-opened.csv", "resolved before they were opened: 1, such as '10/Jan/19"),
        ("no-id.csv", "Importing another export"),
    ],
)
def test_a_doubtful_export_gets_a_warning(shared, caplog, name, warning):
    bugs_in(shared / "inputs" / name)
    assert warning in caplog.text


def test_polish_months_are_read(shared):
    assert column_of(shared / "inputs/jira-polish-months.csv", "opened_at") == [
        datetime(2021, 2, 12, 22, 19),
        datetime(2021, 4, 13, 9, 5),
        datetime(2021, 10, 14, 9, 5),
    ]


def test_the_year_one_is_no_time(shared):
    resolved = column_of(shared / "inputs/go-zero-time.json", "resolved_at")
    assert resolved == [datetime(2021, 3, 20, 10), None]


# The headers of the key, type, priority, resolution and opening time; then that time, a bug, a
# task, a severe priority and a duplicate.
JIRA_IN = {
    "es": "Clave de incidencia,Tipo de Incidencia,Prioridad,Resolución,Creada|"
    "14/ago/21 3:04 p. m.|Error|Tarea|Crítica|Duplicada",
    "fr": "Clé de ticket,Type de ticket,Priorité,Résolution,Création|"
    "14/août/21 3:04 PM|Bogue|Tâche|Bloquant|Doublon",
    "de": "Vorgangsschlüssel,Vorgangstyp,Priorität,Lösung,Erstellt|"
    "14.08.2021 15:04|Fehler|Aufgabe|Kritisch|Duplikat",
    "pl": "Klucz zgłoszenia,Typ zgłoszenia,Priorytet,Rozwiązanie,Utworzono|"
    "14/sie/21 3:04 PM|Błąd w programie|Zadanie|Krytyczny|Duplikat",
    "pt": "Chave da item,Tipo de item,Prioridade,Resolução,Criado|"
    "14/ago/21 3:04 PM|Erro|Tarefa|Alta|Duplicado",
    "it": "Chiave ticket,Tipo ticket,Priorità,Risoluzione,Creato|"
    "14/ago/21 15:04|Errore|Attività|Bloccante|Duplicato",
    "ru": "Ключ проблемы,Тип задачи,Приоритет,Решение,Создано|"
    "14/авг./21 3:04 PM|Ошибка|Задача|Критический|Дубликат",
    "ja": "課題キー,課題タイプ,優先度,解決状況,作成日|14/8/21 3:04 午後|バグ|タスク|最高|重複",
    "zh": "问题关键字,问题类型,优先级,解决结果,创建日期|14/八月/21 3:04 下午|故障|任务|严重|重复",
    "ko": "이슈 키,이슈 유형,우선 순위,해결,만듦|14/8월/21 3:04 오후|버그|작업|긴급|중복",
}


@pytest.mark.parametrize("language", JIRA_IN)
def test_jira_is_read_in_its_major_languages(tmp_path, language):
    header, time, bug, task, severe, duplicate = JIRA_IN[language].split("|")
    rows = [f"W-1,{bug},{severe},,{time}", f"W-2,{task},,,{time}", f"W-3,{bug},,{duplicate},{time}"]
    path = saved(tmp_path, "\n".join([header, *rows]))
    assert faults_in(path) == ["W-1"]
    assert judged_file(path)["W-1"].is_severe
    assert set(column_of(path, "opened_at")) == {datetime(2021, 8, 14, 15, 4)}


def test_columns_under_unknown_headers_are_told_by_their_values(tmp_path):
    rows = ["Aaa,Bbb,Ccc,Created", "W-1,Bug,Fixed", "W-2,Task,Done", "W-3,Bug,Duplicate"]
    path = saved(tmp_path, "\n".join([rows[0], *(f"{row},2021-03-14" for row in rows[1:])]))
    assert faults_in(path) == ["W-1"]
    assert "bug_type" not in bugs_in(path, columns=["bug_type="])[0]


def test_a_header_in_an_unknown_language_is_split_at_commas_and_shown(tmp_path):
    text = 'Aa,Bb cc,Dd (ticket id x),Ee (date created x)\nx,Bug,19/xxxx./21 7:31 PM,"a\nb "\n'
    with pytest.raises(FaultcastError, match=r"Its columns are 'Aa', 'Bb cc', 'Dd \(ticket"):
        bugs_in(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("header", "advice"),
    [
        ("Issue key,Summary", "in Jira"),
        ("ID,Work Item Type", "in Azure DevOps"),
        ("Bug ID,Summary", "in Bugzilla"),
        ("id,title", "with that column, or name it"),
    ],
)
def test_the_advice_suits_the_tracker(tmp_path, header, advice):
    with pytest.raises(FaultcastError, match=advice):
        bugs_in(saved(tmp_path, f"{header}\n1,x"))


@pytest.mark.parametrize(
    "text",
    [
        "Key,Affects Version/s,Affects Version/s,Created\nW-1,1.10,2.0,2021-03-14",
        "Key,Affects Version/s,Affects Version/s.1,Created\nW-1,1.10,2.0,2021-03-14",
        "Key;Affects Version/s;Affects Version/s;Created\nW-1;1,10;2,0;2021-03-14",
        'Key,Affects Version/s,Created\nW-1,"1.10, 2.0",2021-03-14',
        "Key,versions,Created\nW-1,\"['1.10', '2.0']\",2021-03-14",
        "key,fields.versions.0.name,fields.versions.1.name,fields.created\nW-1,1.10,2.0,2021-03-14",
        '{"key": "W-1", "created": "2021-03-14", "versions": [{"name": "1.10"}, {"name": "2.0"}]}',
    ],
)
def test_several_versions_are_read_and_the_first_leads(tmp_path, text):
    [bug] = bugs_in(saved(tmp_path, text))
    assert (bug["version"], bug["affects_versions"]) == ("1.10", ["1.10", "2.0"])


@pytest.mark.parametrize(
    ("cells", "components"),
    [(['"core, ui"', "core"], ["core", "core"]), (['"Build, Test"', "ui"], ["Build, Test", "ui"])],
)
def test_a_comma_parts_components_only_if_the_first_also_stands_alone(tmp_path, cells, components):
    rows = (f"{number},2021-03-14,{cell}" for number, cell in enumerate(cells))
    path = saved(tmp_path, "\n".join(["id,opened,component", *rows]))
    assert column_of(path, "component") == components


@pytest.mark.parametrize(
    ("bug_id", "header", "value"),
    [
        ("W-1", "Time Spent", "5400"),
        ("W-1", "Time Spent", "5.400"),
        ("W-1", "Time Spent (h)", "1,5"),
        ("W-1", "Time Spent", "1h 30m"),
        ("W-1", "Spent time", "90"),
        ("1", "Spent time", "1.50"),
        ("1", "Spent time", "1:30"),
        ("1", "hours_spent", "1.5"),
    ],
)
def test_logged_time_becomes_hours(tmp_path, bug_id, header, value):
    path = saved(tmp_path, f"id;opened;{header}\n{bug_id};2021-03-14;{value}")
    assert column_of(path, "logged_hours") == [pytest.approx(1.5)]


def test_logged_time_that_is_no_duration_is_left_out_with_a_warning(tmp_path, caplog):
    path = saved(tmp_path, "id,opened,hours_spent\n1,2021-03-14,lots\n2,2021-03-14,")
    assert column_of(path, "logged_hours") == [None, None]
    assert "left out: 1, such as 'lots'" in caplog.text


def test_a_link_to_the_pull_request_that_fixes_a_bug_does_not_remove_it(tmp_path):
    rows = [f"{number},2021-03-14,https://code.example/a/b/pull/2" for number in (1, 2)]
    path = saved(tmp_path, "\n".join(["id,opened,Pull Request", *rows]))
    assert column_of(path, "bug_id") == ["1"]


def test_percevals_bugzilla_keywords_are_several_labels(tmp_path):
    fields = {"bug_id": "1", "creation_ts": "2021-03-14", "keywords": "crash, perf"}
    bug = {name: [{"__text__": text}] for name, text in fields.items()}
    path = saved(tmp_path, json.dumps({"backend_name": "Bugzilla", "data": bug}))
    assert column_of(path, "labels") == [["crash", "perf"]]


def test_youtracks_fields_are_found_in_their_list(tmp_path):
    def issue(key, kind):
        fields = [{"name": "Type", "value": {"name": kind}}]
        return {"id": "2-7", "idReadable": key, "created": 1615716000000, "customFields": fields}

    path = saved(tmp_path, json.dumps([issue("W-1", "Exception"), issue("W-2", "Feature")]))
    assert faults_in(path) == ["W-1"]


@pytest.mark.parametrize(
    ("last_page", "is_partial"), [({"nextPageToken": "x"}, True), ({"isLast": True}, False)]
)
def test_pages_are_partial_if_the_last_points_to_another(tmp_path, caplog, last_page, is_partial):
    pages = [
        {"issues": [{"id": number, "created": "2021-03-14"}]} | paging
        for number, paging in enumerate([{"nextPageToken": "w"}, last_page])
    ]
    assert len(bugs_in(saved(tmp_path, json.dumps(pages)))) == 2
    assert ("only part of a search" in caplog.text) == is_partial


def test_a_bug_that_moved_between_products_that_share_their_ids_is_one(tmp_path):
    rows = ["1,A,2021-01-05", "2,A,2021-02-05", "2,B,2021-02-05"]
    bugs = bugs_in(saved(tmp_path, "\n".join(["id,product,opened", *rows])))
    assert [(bug["bug_id"], bug["product"]) for bug in bugs] == [("1", "A"), ("2", "B")]


def test_headers_that_only_look_like_a_date_or_a_resolution_are_passed_over(tmp_path):
    [bug] = bugs_in(saved(tmp_path, "id,opened,Closed,Reason\n1,2021-03-14,yes,a typo"))
    assert not bug.keys() & {"resolved_at", "resolution"}


def test_many_respelt_names_take_one_line(tmp_path, caplog):
    caplog.set_level("INFO")
    names = ["ann", "ann", "Ann", "bob", "bob", "Bob"]
    rows = (f"{number},2021-03-14,{name},{name}" for number, name in enumerate(names))
    bugs_in(saved(tmp_path, "\n".join(["id,opened,reporter,assignee", *rows])))
    assert caplog.text.count("was read as") == 1
