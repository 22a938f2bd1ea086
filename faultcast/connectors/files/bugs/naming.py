"""The titles and links that an export gives its bugs."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from faultcast.connectors.files.cells import Cells, matching
from faultcast.connectors.files.roles import Roles

_LINKS_LOOKED_AT = 200
_OF_AN_API = re.compile(r"//api\.|/(?:_apis|api/v\d|rest)/")


def titles_and_links(
    cells: Cells, roles: Roles, ids: pa.ChunkedArray
) -> dict[str, pa.ChunkedArray]:
    """`title` and `url`, where the file has them."""
    columns = {}
    if "summary" in cells.names:
        # Without the mark that keeps a spreadsheet from taking it for a formula.
        columns["title"] = pc.replace_substring_regex(cells.columns["summary"], "^'([-+=@])", r"\1")
    found = [role for role in ("web_url", "url") if role in cells.names]
    chosen = [role for role in found if role in roles.chosen]
    for role in chosen or found:
        if chosen or _lead_to_their_bugs(cells.columns[role], ids):
            return columns | {"url": cells.columns[role]}
    return columns


def _lead_to_their_bugs(links: pa.ChunkedArray, ids: pa.ChunkedArray) -> bool:
    """Whether most name their bug. Bugzilla's URL is where a fault shows, GitHub's its API."""
    rows = np.flatnonzero(~matching(links, ""))[:_LINKS_LOOKED_AT]
    own = [
        re.search(rf"(?i)\b{re.escape(bug_id)}\b", link.partition("//")[2].partition("/")[2])
        and not _OF_AN_API.search(link)
        for link, bug_id in zip(
            links.take(rows).to_pylist(), ids.take(rows).to_pylist(), strict=True
        )
    ]
    return sum(map(bool, own)) > len(own) / 2
