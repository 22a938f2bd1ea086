"""Each key of `faultcast.toml`: from the settings' classes and their docstrings."""

import ast
import inspect
import json
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from faultcast.config import Config, sources
from faultcast.config.base import Section
from faultcast.config.rules import ReleaseRules
from tools.reference.markdown import link_to, page, table

_INTRODUCTION = """\
Only pulling from a tracker needs a configuration, and `faultcast init` writes one. Faultcast reads
`faultcast.toml` in the current folder if it exists. `--config FILE` or `FAULTCAST_CONFIG` names
another. Paths are relative to the file.

An unknown key is an error. `analyze` warns if you name a product, component or release that no bug
has. After changing a rule, run `faultcast analyze`: the raw bugs are kept, so nothing is pulled
again. A key that is marked † is the exception, and makes the next pull a full one.

```toml
[sources.widget]                   # a tracker to pull from
kind = "bugzilla"
url = "https://bugzilla.example.org"
products = ["Widget"]
api_key_env = "WIDGET_API_KEY"     # the variable's name; a secret is never a value here

[sources.browser]                  # rules alone, for `faultcast run FILE --source browser`
release_by = "window"
releases = { "24" = 2013-09-17, "25" = 2013-10-29 }

[faults]
severe = ["blocker", "critical"]
```"""

_SOURCES: dict[str, type[Section]] = {
    "`[sources.NAME]`": ReleaseRules,
    "`[sources.NAME]` of a tracker": sources.TrackerSource,
    "GitHub": sources.GitHubSource,
    "Jira": sources.JiraSource,
    "Bugzilla": sources.BugzillaSource,
    "Launchpad": sources.LaunchpadSource,
}
_FIRST = ("faults", "effort", "forecast", "maintenance", "schedule", "compute")


def configuration_page() -> str:
    others = {
        f"`[{name}]`": type(default)
        for name in dict.fromkeys([*_FIRST, *Config.model_fields])
        if isinstance(default := Config.model_fields[name].default, Section)
    }
    sections = _SOURCES | others
    blocks = [_INTRODUCTION, " · ".join(map(link_to, sections))]
    blocks += ["## At the top of the file", _keys(Config)]
    for title, section in sections.items():
        blocks += [f"## {title}", inspect.cleandoc(section.__doc__ or ""), _keys(section)]
    return page("Configuration", *blocks)


def _keys(section: type[Section]) -> str:
    shaping = getattr(section, "SHAPING_SETTINGS", sources.TrackerSource.SHAPING_SETTINGS)
    rows = [
        (f"`{key}`" + " †" * (key in shaping), _default(field), meaning + _choices(field))
        for key, meaning in _docstrings(section).items()
        for field in [section.model_fields[key]]
    ]
    return table(("Key", "Default", "Meaning"), rows)


def _docstrings(section: type[Section]) -> dict[str, str]:
    """Those under the class's own keys. Pydantic could read them, but would slow each start."""
    [definition] = ast.parse(inspect.getsource(section)).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(key.target): ast.literal_eval(below.value)
        for key, below in pairwise(definition.body)
        if isinstance(key, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "unset" if value in (None, (), {}) else f"`{_toml(value)}`"


def _choices(field: FieldInfo) -> str:
    for annotation in (field.annotation, *get_args(field.annotation)):
        if get_origin(annotation) is Literal:
            return f" Values: {', '.join(f'`{each}`' for each in get_args(annotation))}."
    return ""


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str) and "\\" in value:
        return f"'{value}'"
    if isinstance(value, float):
        return f"{value:g}"
    return json.dumps(str(value) if isinstance(value, Path) else value)
