"""The reference is what the code makes, and leaves nothing out."""

import re
import shlex
import tomllib

import pytest

from faultcast.cli.app import COMMANDS, build_app
from faultcast.config import Config
from faultcast.config.base import Section
from faultcast.warehouse.tables import all_tables
from tests.support import docs
from tests.support.docs import ROOT, blocks
from tools.reference import FOLDER, PAGES

RELEASED_NAMES = (ROOT / "tests/released/names.txt").read_text()


def text_of(page):
    return (FOLDER / page).read_text("utf-8")


def sections(base=Section):
    for section in base.__subclasses__():
        yield section
        yield from sections(section)


@pytest.mark.parametrize("page", PAGES)
def test_the_page_is_current(page):
    assert text_of(page) == PAGES[page](), "run `make reference`"


def test_every_key_has_a_default_and_a_meaning():
    keys = [key for each in sections() if each is not Config for key in each.model_fields]
    rows = re.findall(r"(?m)^\| `(\w+)`[ †]+\| \S.* \| \S.+\. \|$", text_of("configuration.md"))
    assert set(rows) == {*keys, "warehouse", "report"}


def test_the_defaults_that_are_shown_change_nothing_when_they_are_set():
    for name in ("faults", "effort", "maintenance", "schedule", "growth"):
        section = text_of("configuration.md").partition(f"## `[{name}]`")[2].partition("\n## ")[0]
        shown = re.findall(r"(?m)^\| `(\w+)` \| `(.*?)` \|", section.replace(r"\|", "\0"))
        settings = "\n".join(f"{key} = {value}" for key, value in shown).replace("\0", "|")
        assert shown
        given = Config.model_validate({name: tomllib.loads(settings)})
        assert given.model_dump() == Config().model_dump()


def test_every_option_has_a_meaning():
    page = text_of("commands.md")
    assert re.findall(r"(?m)^## (.+)", page) == list(COMMANDS)
    assert re.findall(r"(?m)^\| `.*\| +\|$", page) == []
    options = set(re.findall(r"--(?!no-|empty-)[a-z-]+", RELEASED_NAMES))
    assert len(options) > 40
    assert {option for option in options if f"`{option}" not in page} == set()


def test_every_table_stands_under_one_question():
    assert sorted(re.findall(r"(?m)^### (.+)", text_of("tables.md"))) == sorted(all_tables())


@pytest.mark.parametrize("page", docs.PAGES, ids=lambda page: page.stem)
def test_the_commands_and_settings_that_a_page_names_exist(page):
    app = build_app()
    named = r"faultcast ((?:{}) [^`\n#]*)".format("|".join(COMMANDS))
    for command in re.findall(named, page.read_text("utf-8")):
        name, *words = shlex.split(command.replace('"', "").replace("'", ""))
        known = app[name].assemble_argument_collection()
        assert [word for word in words if word.startswith("--") and word not in known] == []
    for _, settings in blocks(page, "toml"):
        tables = tomllib.loads(settings)
        keys = {key for source in tables.pop("sources", {}).values() for key in source}
        keys |= {key for key, value in tables.items() if not isinstance(value, dict)}
        Config.model_validate({key: tables[key] for key in tables.keys() - keys})
        assert keys <= {key for section in sections() for key in section.model_fields}
