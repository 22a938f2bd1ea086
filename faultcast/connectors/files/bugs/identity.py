"""Which rows of an export are bugs, and which of them are the same bug."""

import logging

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from faultcast.connectors.files.bugs.columns import JIRA_KEY
from faultcast.connectors.files.cells import Cells, joined, matching, respelt
from faultcast.connectors.files.values import names
from faultcast.connectors.files.values.dates import Times
from faultcast.connectors.vocabulary.lists import plain

log = logging.getLogger(__name__)

_DAY = np.timedelta64(1, "D")
_LINK_TO_ISSUE = (
    r"^https?://[^/]+/(?:api/v3/)?(?:repos/)?(?P<repository>.+?)(?:/-)?"
    r"/(?:issues|work_items|pulls?|merge_requests)/(?P<number>\d+)$"
)


def read_ids(cells: Cells) -> pa.ChunkedArray:
    """Each row's id without a spreadsheet's marks, or its number in a file that has no ids."""
    if "bug_id" not in cells.names:
        log.warning(
            "No column gives each bug's id, so its row stands for it. Importing another export "
            "under this --source would mix bugs up: use a new one. If there are ids, name them "
            "with --column bug_id=HEADER."
        )
        return joined([pa.array([f"row-{number}" for number in cells.numbers])])
    ids = cells.columns["bug_id"]
    odd = ~matching(ids, r"([A-Z]+-)?\d+")
    if odd.any():
        spelt = respelt(ids.filter(odd), names.number_as_name).dictionary_decode().fill_null("")
        ids = pa.chunked_array([pc.replace_with_mask(ids.combine_chunks(), odd, spelt)])
        cells.reject("bug_id", matching(ids, r"(?i)|#\D.*|-?inf(inity)?"), "is not an id")
        rounded = matching(ids, r"\d([.,]\d+)?[eE]\+\d+")
        cells.reject("bug_id", rounded, "may have been rounded by a spreadsheet")
    return ids


def identity_columns(cells: Cells, ids: pa.ChunkedArray) -> dict[str, pa.ChunkedArray]:
    """`bug_id`, and Jira's `bug_key`. A move changes an issue's key, so its number is the id."""
    if "issue_id" in cells.names and matching(ids, f"(?i){JIRA_KEY}|").all():
        numbers = joined([respelt(cells.columns["issue_id"], names.number_as_name).cast("string")])
        is_number = matching(numbers.fill_null(""), r"\d+")
        if is_number.any():
            return {"bug_id": pc.if_else(is_number, numbers, ids), "bug_key": ids}
    return {"bug_id": ids}


def tell_products_by_links(cells: Cells, ids: pa.ChunkedArray) -> None:
    """Takes each repository for a product, in a file that has several and names none.

    GitLab's export of a group is such a file, and each of its projects counts its issues from 1.
    """
    if "product" in cells.names or "url" not in cells.names:
        return
    links = pc.extract_regex(cells.columns["url"], _LINK_TO_ISSUE)
    repositories = pc.struct_field(links, "repository")
    is_own_link = pc.equal(pc.struct_field(links, "number"), ids).fill_null(False)
    if pc.count_distinct(repositories).as_py() > 1 and pc.all(is_own_link).as_py():
        log.info("Its links lead to several repositories, so each is taken as a product.")
        cells.names["product"], cells.columns["product"] = cells.names["url"], repositories


def pull_request_rows(cells: Cells, ids: pa.ChunkedArray) -> NDArray[np.bool_]:
    """The rows that are pull requests. A link to one with another number is only a bug's fix."""
    found = np.zeros(len(ids), bool)
    for role in cells.names.keys() & {"pull_request", "url"}:
        text = cells.columns[role]
        link = pc.extract_regex(text, r"/(?:pulls?|merge_requests)/(?P<number>\d+)")
        is_own = pc.equal(pc.struct_field(link, "number"), ids).fill_null(False)
        found |= is_own.to_numpy(zero_copy_only=False)
    header = plain(cells.names.get("pull_request", ""))
    if header.startswith("is"):
        found |= matching(cells.columns["pull_request"], "(?i)true|yes|1")
    elif header.endswith("url"):  # GitHub's own field, which an issue never has
        found |= matching(cells.columns["pull_request"], "https?:.*")
    elif header:
        found |= matching(cells.columns["pull_request"], "(?i)true")
    return found


def latest_of_each(
    cells: Cells,
    ids: pa.ChunkedArray,
    products: pa.Array,
    times: dict[str, Times],
    wanted: NDArray[np.bool_],
) -> NDArray[np.intp]:
    """The rows to keep: of those of one bug, the last changed, or else the last in the file.

    Rows with one id and one opening day are one bug, even if it was moved to another product.
    That does not hold between products that each count from 1, as repositories do. Two products
    may each have a bug of their own under one id, but one product may not.
    """
    rows = np.flatnonzero(wanted & ~np.isin(cells.numbers, list(cells.bad_rows)))
    id_code = ids.combine_chunks().dictionary_encode().indices.to_numpy()
    opened = times["opened_at"]
    product_code = products.indices.cast(pa.int64()).fill_null(0).to_numpy()
    place = product_code * len(ids) + id_code
    rows = rows[np.lexsort((opened[rows], id_code[rows]))]
    if _count_separately(cells, id_code[rows], product_code[rows], opened[rows]):
        id_code = place
        rows = rows[np.lexsort((opened[rows], id_code[rows]))]
    starts_a_bug = np.ones(len(rows), bool)
    starts_a_bug[1:] = (np.diff(id_code[rows]) != 0) | (np.diff(opened[rows]) > _DAY)
    bug = np.cumsum(starts_a_bug)
    changed = times.get("changed_at", opened).astype(np.int64)
    latest = _last_of_each(rows, bug, changed)
    if repeats := len(rows) - len(latest):
        log.info("Rows that repeat a bug, whose latest state is kept: %s.", f"{repeats:,}")
    kept = _last_of_each(latest, place[latest], changed)
    clashes = np.zeros(len(ids), bool)
    clashes[np.setdiff1d(latest, kept, assume_unique=True)] = True
    cells.reject("bug_id", clashes, "is also the id of a bug that was opened on another day")
    return np.sort(kept)


def _count_separately(
    cells: Cells, ids: NDArray[np.int64], products: NDArray[np.int64], opened: Times
) -> bool:
    """Whether the products are repositories, or two have one id for bugs of different days.

    The rows are sorted by id, and then by opening time.
    """
    if cells.names.get("product", "") in ("repository", cells.names.get("url")):
        return True
    is_other_bug = (np.diff(ids) == 0) & (np.diff(products) != 0) & (np.diff(opened) > _DAY)
    return bool(is_other_bug.any())


def _last_of_each(
    rows: NDArray[np.intp], groups: NDArray[np.int64], changed: NDArray[np.int64]
) -> NDArray[np.intp]:
    """Of each group's rows, the one that changed last. `groups` is in the order of `rows`."""
    order = np.lexsort((rows, changed[rows], groups))
    is_last = np.ones(len(rows), bool)
    is_last[:-1] = np.diff(groups[order]) != 0
    return rows[order][is_last]
