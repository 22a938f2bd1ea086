"""The templates, and the functions and words that they may use."""

import json
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from faultcast.report import answers, typesetting
from faultcast.report.folder import page_path
from faultcast.words import cells, numbers, targets
from faultcast.words.backlogs import severe_aside
from faultcast.words.bugs import web_link
from faultcast.words.phrases import STAGES
from faultcast.words.target_table import target_blocks


def render(template: str, **values: Any) -> str:
    """Fills a template. `root` leads from the page to the report's folder."""
    root = "" if template == "index" else "../"
    return _environment().get_template(f"{template}.html").render(root=root, **values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("faultcast.report"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(
        page_path=page_path,
        cells=cells,
        targets=targets,
        target_blocks=target_blocks,
        severe_aside=severe_aside,
        by_source=answers.by_source,
        STAGES=STAGES,
    )
    environment.filters.update(
        from_json=json.loads,
        web_link=web_link,
        whole=numbers.whole,
        prose=typesetting.prose,
        unbroken=typesetting.unbroken,
        as_dicts=lambda rows: [row._asdict() for row in rows],
        counted=numbers.counted,
        newest_first=typesetting.newest_first,
    )
    environment.tests["of_kind"] = lambda value, kind: type(value).__name__ == kind
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
