"""The templates, and the functions and words that they may use."""

import json
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from faultcast.report import answers, words
from faultcast.report.folder import line_path, page_path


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
        line_path=line_path,
        open_now=answers.open_now,
        heading=answers.heading,
        by_source=answers.by_source,
        STAGES=words.STAGES,
    )
    environment.filters.update(
        from_json=json.loads,
        whole=words.whole,
        prose=words.prose,
        counted=words.counted,
        newest_first=words.newest_first,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
