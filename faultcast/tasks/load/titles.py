"""Titles and links are other people's text. This is what may be stored of them."""

import pyarrow as pa
import pyarrow.compute as pc

from faultcast.config import Config
from faultcast.config.rules import SECRET_IN_ADDRESS, WEB_ADDRESS
from faultcast.warehouse.tables.raw import RAW_BUGS
from faultcast.warehouse.transaction import Transaction

LONGEST_TITLE = 500
_LONGEST_LINK = 1000
# Control characters, line ends, and the marks that turn the direction of the text around them.
_NOT_TEXT = r"[\p{Cc}\x{2028}\x{2029}\x{202a}-\x{202e}\x{2066}-\x{2069}]+"
_LOGIN = r"^([^/]*//)[^/?#\\]*@"


def plain_titles(titles: pa.Array) -> pa.Array:
    """Each as one line of bounded length, or null if nothing is left."""
    lines = pc.replace_substring_regex(titles, _NOT_TEXT, " ")
    if (pc.max(pc.binary_length(lines)).as_py() or 0) > LONGEST_TITLE:
        lines = pc.utf8_slice_codeunits(lines, 0, LONGEST_TITLE)
    lines = pc.utf8_trim_whitespace(lines)
    return pc.if_else(pc.equal(lines, ""), None, lines)


def safe_links(links: pa.Array) -> pa.Array:
    """Each without a login, or null if it is not http or https, or seems to hold a key."""
    links = pc.replace_substring_regex(links, _LOGIN, r"\1")
    is_for_the_web = pc.and_(
        pc.match_substring_regex(links, f"^(?:{WEB_ADDRESS})$"),
        pc.less_equal(pc.binary_length(links), _LONGEST_LINK),
    )
    has_secret = pc.match_substring_regex(links, SECRET_IN_ADDRESS)
    return pc.if_else(pc.and_not(is_for_the_web, has_secret), links, None)


def erase_unwanted_titles(tx: Transaction, config: Config) -> None:
    """Erases the titles that a source stored before it was given `titles = false`."""
    for source in (name for name, rules in config.sources.items() if not rules.titles):
        held = "from raw_bugs where source = $source"
        if tx.con.execute(f"{held} and title is not null limit 1", {"source": source}).fetchall():
            untitled = f"select * exclude (title) {held}"
            tx.replace(RAW_BUGS, untitled, scope=[{"source": source}], params={"source": source})
