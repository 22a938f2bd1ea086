"""Writes the report: the overview always, and each other page only if its data changed."""

import hashlib
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from faultcast.config import Config
from faultcast.errors import FaultcastError
from faultcast.progress import counting
from faultcast.report import overview
from faultcast.report.facts import load_facts, page_hashes
from faultcast.report.folder import INDEX, Folder, page_path
from faultcast.warehouse.manifest import Manifest
from faultcast.warehouse.staleness import stale_reasons
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.subjects import KINDS, RELEASE
from faultcast.warehouse.tables.raw import RUNS
from faultcast.warehouse.views import Connection


def write_report(warehouse: Warehouse, out: Path, config: Config | None = None) -> Path:
    """Writes the report to `out`.

    Returns the path of the overview. It warns of results that do not follow from `config`.
    """
    warehouse.require()
    manifest = warehouse.manifest()
    with warehouse.read() as con:
        try:
            _write(con, out, manifest, config)
        except OSError as error:
            raise FaultcastError(
                f"Cannot write the report to {out}: {error.strerror}. Free some space, or name "
                "another folder with --out or with `report` in the configuration."
            ) from None
    return out / INDEX


def _write(con: Connection, out: Path, manifest: Manifest, config: Config | None) -> None:
    state = manifest.state
    reasons = stale_reasons(con, state, config)
    results = [table.files for name, table in manifest.tables.items() if name != RUNS.name]
    everything = repr((_code_digest(), state.get("as_of"), bool(reasons), results))
    made_from = hashlib.blake2b(everything.encode(), digest_size=16).hexdigest()
    folder = Folder.if_whole(out, made_from) or _write_pages(
        con, out, made_from, state.get("as_of"), bool(reasons)
    )
    folder.write(INDEX, overview.overview_page(con, state, config, reasons).encode())
    folder.finish()


def _write_pages(
    con: Connection, out: Path, made_from: str, as_of: str | None, is_stale: bool
) -> Folder:
    """Writes the assets, and the subjects' pages whose rows have changed."""
    from faultcast.report import pages  # slow to import

    assets = _assets()
    # The pages that give advice say when it is stale. The releases' many pages are left alone.
    warns = {kind: is_stale and kind is not RELEASE for kind in KINDS}
    hashes = page_hashes(con, as_of)
    wanted = dict.fromkeys(assets, _code_digest()) | {INDEX: made_from}
    for subject, rows in hashes.items():
        wanted[page_path(**subject.key)] = f"{_code_digest()} {as_of} {warns[subject.kind]} {rows}"
    folder = Folder(out, wanted)
    for name in folder.stale.intersection(assets):
        folder.write(name, assets[name].read_bytes())
    stale = [subject for subject in hashes if page_path(**subject.key) in folder.stale]
    with counting("Writing pages", len(stale)) as count:
        for facts in load_facts(con, stale, as_of):
            page = pages.page(facts, as_of, is_stale=warns[facts.subject.kind])
            folder.write(page_path(**facts.subject.key), page.encode())
            count.advance()
    return folder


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
