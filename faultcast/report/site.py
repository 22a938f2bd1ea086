"""Writes the report: the overview always, and each other page only if its data changed."""

import hashlib
import logging
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from faultcast.errors import FaultcastError
from faultcast.report import pages
from faultcast.report.facts import Kind, load_facts, page_hashes
from faultcast.report.folder import INDEX, Folder, page_path
from faultcast.warehouse.store import Warehouse
from faultcast.warehouse.views import Connection

log = logging.getLogger(__name__)

_KINDS: tuple[Kind, ...] = ("release", "product")


def write_report(warehouse: Warehouse, out: Path) -> Path:
    """Returns the path of the overview."""
    warehouse.require()
    as_of = warehouse.state().get("as_of")
    with warehouse.read() as con:
        try:
            _write(con, out, as_of)
        except OSError as error:
            raise FaultcastError(
                f"Cannot write the report to {out}: {error.strerror}. Free some space, or name "
                "another folder with --out or with `report` in the configuration."
            ) from None
    return out / INDEX


def _write(con: Connection, out: Path, as_of: str | None) -> None:
    hashes = {kind: page_hashes(con, kind) for kind in _KINDS}
    assets = _assets()
    wanted = dict.fromkeys(assets, _code_digest())
    for kind in _KINDS:
        for key, rows in hashes[kind].items():
            wanted[page_path(*key)] = f"{_code_digest()} {as_of} {rows}"
    folder = Folder(out, wanted)
    for name in folder.stale.intersection(assets):
        folder.write(name, assets[name].read_bytes())
    for kind in _KINDS:
        stale = [key for key in hashes[kind] if page_path(*key) in folder.stale]
        for count, facts in enumerate(load_facts(con, kind, stale), 1):
            folder.write(page_path(*facts.key), pages.page(facts, as_of).encode())
            if count % 500 == 0:
                log.info("Wrote %d of %d pages", count, len(stale))
    folder.write(INDEX, pages.index(con, as_of).encode())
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
    for path in sorted(Path(__file__).parent.rglob("*")):
        if path.suffix in (".py", ".sql", ".html", ".css", ".js"):
            digest.update(path.read_bytes())
    return digest.hexdigest()
