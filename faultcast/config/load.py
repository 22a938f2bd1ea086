"""Finds and reads the configuration file, and words what is wrong with it."""

import difflib
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from faultcast.config import Config
from faultcast.config.base import Section
from faultcast.config.rules import ReleaseRules
from faultcast.errors import FaultcastError

DEFAULT_FILE = Path("faultcast.toml")


def find_config(file: Path | None) -> Path | None:
    """The absolute path of the file to read; None where none is named and there is no default."""
    if file is None:
        return DEFAULT_FILE.resolve() if DEFAULT_FILE.exists() else None
    return file.expanduser().absolute()


def load_config(file: Path | None = None, warehouse: Path | None = None) -> Config:
    """The configuration with absolute paths. Unless placed, the report is beside the warehouse."""
    file = find_config(file)
    config = _read(file) if file else Config()
    folder = file.parent if file else Path.cwd()
    store = (warehouse or folder / config.warehouse.expanduser()).expanduser().resolve()
    report_base = folder if "report" in config.model_fields_set else store.parent
    report = (report_base / config.report.expanduser()).resolve()
    sources = {name: _placed(source, folder) for name, source in config.sources.items()}
    return config.model_copy(update={"warehouse": store, "report": report, "sources": sources})


def _placed(rules: ReleaseRules, folder: Path) -> ReleaseRules:
    if rules.release_dates is None:
        return rules
    return rules.model_copy(update={"release_dates": folder / rules.release_dates.expanduser()})


def _read(file: Path) -> Config:
    try:
        return Config.model_validate(tomllib.loads(file.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        raise FaultcastError(
            f"There is no configuration file at {file}. "
            "Write one with `faultcast init URL --product NAME`."
        ) from None
    except OSError as error:
        raise FaultcastError(f"Cannot read {file}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise FaultcastError(f"{file} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise FaultcastError(f"{file} is not valid TOML: {error}.") from None
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise FaultcastError(f"{file}: " + "; ".join(map(_wording, problems)) + ".") from None


def _wording(problem: Any) -> str:
    path = [str(part) for part in problem["loc"]]
    if path[0] == "sources" and len(path) > 2:
        del path[2]  # pydantic names the kind of source here; the file has no such level
    key = ".".join(path)
    if problem["type"] == "extra_forbidden":
        known = {name for section in _sections(Section) for name in section.model_fields}
        close = difflib.get_close_matches(path[-1], known, n=1)
        if close == [path[-1]]:
            return f"`{key}` does not belong in that table, but {_home_of(path[-1])}"
        return f"unknown key `{key}`" + (f" (did you mean `{close[0]}`?)" if close else "")
    if problem["type"] == "missing":
        return f"`{key}` is missing"
    if path[0] == "sources" and path[2:3] == ["releases"] and problem["type"] == "date_type":
        return f'`{key}` must be a date; put a name with a dot in quotes, as in "2.4" = 2024-05-01'
    return f"`{key}`: {problem['msg'].removeprefix('Value error, ').rstrip('.')}"


def _home_of(key: str) -> str:
    if key in Config.model_fields:
        return "at the top of the file"
    tables = [
        f"[{name}]"
        for name, field in Config.model_fields.items()
        if isinstance(field.default, Section) and key in type(field.default).model_fields
    ]
    return (
        f"in {' or '.join(tables)}" if tables else "in the [sources.NAME] of a source that takes it"
    )


def _sections(base: type[Section]) -> Iterator[type[Section]]:
    for section in base.__subclasses__():
        yield section
        yield from _sections(section)
