import pytest

from faultcast.models.releases.grouping import Naming


def lines_of(bugs, product="Widget"):
    naming = Naming(product, bugs)
    return {name: (place := naming.place(name)) and place.line for name in bugs}


def test_among_numbers_a_side_tool_has_its_own_lines_and_a_branch_has_none():
    bugs = {"2.2.0": 90, "storage-2.2.0": 3, "llap": 9, "0.20-append": 4, "BB Preview 3": 2}
    assert list(lines_of(bugs).values()) == ["2.2", "storage 2.2", None, None, None]


def test_the_usual_prefix_and_the_products_name_are_its_own():
    bugs = {"XI 8.6.0": 60, "7.0.4.x": 40, "widget-8.6.1": 1}
    assert list(lines_of(bugs).values()) == ["8.6", "7.0", "8.6"]


def test_one_number_joins_its_point_releases_and_a_wildcard_over_lines_is_in_none():
    bugs = {"52": 5, "52.0.1": 5, "53": 5, "1.x": 5, "1.1": 5, "7.x": 5}
    assert list(lines_of(bugs).values()) == ["52.0", "52.0", "53", None, "1.1", "7"]


def test_where_code_names_are_usual_each_is_a_line():
    bugs = {"Folsom": 50, "Grizzly": 50, "tez-branch": 9, "2013.1": 3}
    assert list(lines_of(bugs).values()) == ["Folsom", "Grizzly", None, "2013.1"]


@pytest.mark.parametrize("tag", ["v2.3", "rel/release-2.3.0", "Widget-2.3.0", "httpd-2.3.0"])
def test_a_tag_is_matched_to_the_trackers_name(tag):
    naming = Naming("Widget", {"Release 2.3.0": 9}, [tag])
    assert naming.identity(tag) == naming.identity("Release 2.3.0")


@pytest.mark.parametrize("tag", ["v2.3.0-rc1", "v2.3.1", "storage-2.3.0"])
def test_another_release_is_not_matched(tag):
    naming = Naming("Widget", {"2.3.0": 9}, [tag, "v2.2.0"])
    assert naming.identity(tag) != naming.identity("2.3.0")
