from pathlib import Path

from faultcast.config import Config
from faultcast.config.base import Section

PAGE = Path(__file__).resolve().parents[2] / "docs" / "configuration.md"


def sections(base):
    for section in base.__subclasses__():
        yield section
        yield from sections(section)


def test_the_configuration_page_lists_every_key():
    page = PAGE.read_text("utf-8")
    keys = {key for each in sections(Section) if each is not Config for key in each.model_fields}
    assert len(keys) > 50
    assert {key for key in keys if f"`{key}`" not in page} == set()
