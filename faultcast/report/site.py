"""Writes the report: the overview always, and each other page only if its data changed."""

import hashlib
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.progress import counting
from faultcast.report import overview, pages
from faultcast.report.facts import load_facts, page_hashes
from faultcast.report.folder import INDEX, Folder, page_path
from faultcast.warehouse.staleness import stale_reasons
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.subjects import KINDS, RELEASE
from faultcast.warehouse.views import Connection


def write_report(warehouse: Warehouse, out: Path, config: Config | None = None) -> Path:
    """Writes the report to `out`.

    Returns the path of the overview. It warns of results that do not follow from `config`.
    """
    warehouse.require()
    with warehouse.read() as con:
        try:
            _write(con, out, warehouse.state(), config)
        except OSError as error:
            raise FaultcastError(
                f"Cannot write the report to {out}: {error.strerror}. Free some space, or name "
                "another folder with --out or with `report` in the configuration."
            ) from None
    return out / INDEX


def _write(con: Connection, out: Path, state: Mapping[str, Any], config: Config | None) -> None:
    as_of, assets = state.get("as_of"), _assets()
    reasons = stale_reasons(con, state, config)
    # The pages that give advice say when it is stale. The releases' many pages are left alone.
    warns = {kind: bool(reasons) and kind is not RELEASE for kind in KINDS}
    hashes = {kind: page_hashes(con, kind, as_of) for kind in KINDS}
    wanted = dict.fromkeys(assets, _code_digest())
    for kind in KINDS:
        for subject, rows in hashes[kind].items():
            wanted[page_path(**subject.key)] = f"{_code_digest()} {as_of} {warns[kind]} {rows}"
    folder = Folder(out, wanted)
    for name in folder.stale.intersection(assets):
        folder.write(name, assets[name].read_bytes())
    with counting("Writing pages", len(folder.stale.difference(assets)) + 1) as count:
        for kind in KINDS:
            stale = [each for each in hashes[kind] if page_path(**each.key) in folder.stale]
            for facts in load_facts(con, kind, stale, as_of):
                page = pages.page(facts, as_of, is_stale=warns[kind])
                folder.write(page_path(**facts.subject.key), page.encode())
                count.advance()
        folder.write(INDEX, overview.overview_page(con, state, config, reasons).encode())
        count.advance()
    folder.finish()


def _assets() -> dict[str, Path]:
    plotly = find_spec("plotly")  # only its script is needed, so it is not imported
    assert plotly and plotly.origin
    script = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    own = (Path(__file__).parent / "static").iterdir()
    return {f"assets/{path.name}": path for path in (script, *own)}


@cache
def _code_digest() -> str:
    digest = hashlib.blake2b(version("plotly").encode(), digest_size=8)
    package = Path(__file__).parents[1]
    for path in sorted([*(package / "report").rglob("*"), *(package / "words").rglob("*")]):
        if path.suffix in (".py", ".sql", ".html", ".css", ".js"):
            digest.update(path.read_bytes())
    return digest.hexdigest()
