"""Records of an XML export: Bugzilla's, Jira's RSS, Redmine's and Mantis's.

The file is streamed, no entity is expanded, and nothing that it refers to is fetched.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn, TextIO
from xml.parsers import expat

from faultcast.connectors.files import limits
from faultcast.connectors.files.cells import Cells
from faultcast.connectors.files.formats.records import Paging, Record, Rewrite, read_records
from faultcast.connectors.files.roles import Roles, quoted
from faultcast.errors import FaultcastError

# The path from the root to a record, in each kind of export.
_RECORD_PATHS = (
    ["bugzilla", "bug"],
    ["rss", "channel", "item"],
    ["issues", "issue"],
    ["mantis", "issue"],
)
_NEVER_NEEDED = {"long_desc", "attachment", "attachments", "comments", "description"}
# XML forbids these, but trackers pass them on from what people paste into a comment.
_CONTROL_CHARACTERS = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#0*(?:[0-8]|1[124-9]|2\d|3[01]);|&#x0*(?:[0-8bcefBCEF]|1[\da-fA-F]);"
)
_BLOCK_CHARACTERS = 1 << 20
_FREE_TEXT = re.compile(
    r"<(title|summary|description|environment|comment|thetext|short_desc|subject)\b[^<>]*(?<!/)>"
)
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")


def read_markup(text: TextIO, roles: Roles, rewrite: Rewrite | None) -> Cells:
    paging = Paging()
    return read_records(_Parser(paging).records(text), paging, roles, rewrite)


def as_before_the_browser(text: TextIO) -> TextIO:
    """XML that was copied from a browser's window, made valid again.

    The browser puts a note above it, and shows `&lt;` as `<`. So free text is dropped, all but
    its line ends.
    """
    shown = text.read(limits.COPIED_CHARACTERS + 1)
    if len(shown) > limits.COPIED_CHARACTERS:
        remedy = "Save the XML itself."
        raise limits.past(limits.COPIED_CHARACTERS, "characters copied from a browser", remedy)
    position = shown.index("<")
    kept = ["<!--" + "\n" * shown.count("\n", 0, position) + "-->"]
    while opening := _FREE_TEXT.search(shown, position):
        end = shown.find(f"</{opening[1]}>", opening.end())
        if end < 0:
            break
        kept += [shown[position : opening.end()], "\n" * shown.count("\n", opening.end(), end)]
        position = end
    return io.StringIO(_BARE_AMPERSAND.sub("&amp;", "".join([*kept, shown[position:]])))


@dataclass
class _Element:
    attributes: dict[str, str]
    text: str = ""
    children: dict[str, list[Any]] = field(default_factory=dict)

    def value(self) -> Any:
        """The element as JSON would have it.

        Text beside attributes is `__text__`, as Perceval names it.
        """
        fields: Record = dict(self.attributes)
        for name, values in self.children.items():
            fields[name] = values[0] if len(values) == 1 else values
        if fields and self.text.strip():
            return fields | {"__text__": self.text}
        return fields or self.text


class _Parser:
    def __init__(self, paging: Paging) -> None:
        self._paging = paging
        self._path: list[str] = []
        self._open: list[_Element] = []
        self._finished: list[Any] = []
        self._elements_in_record = 0
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
        self._expat.EntityDeclHandler = self._expat.SkippedEntityHandler = _refuse_entity
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._add_text

    def records(self, text: TextIO) -> Iterator[Any]:
        block = _next_block(text).lstrip("\ufeff \t\r\n")
        since_progress = 0
        while block:
            position = self._expat.CurrentByteIndex
            self._feed(block, is_last=False)
            # A tag or a comment that never ends would be held in memory whole.
            is_stuck = self._expat.CurrentByteIndex == position
            since_progress = since_progress + len(block) if is_stuck else 0
            if since_progress > limits.LINE_CHARACTERS:
                raise limits.past(limits.LINE_CHARACTERS, "characters in a tag", "Is it an export?")
            yield from self._finished
            self._finished.clear()
            block = _next_block(text)
        self._feed("", is_last=True)
        yield from self._finished

    def _feed(self, block: str, *, is_last: bool) -> None:
        try:
            self._expat.Parse(block, is_last)
        except expat.ExpatError as error:
            raise FaultcastError(
                f"line {error.lineno}, column {error.offset + 1} is not valid XML "
                f"({expat.ErrorString(error.code)}). Correct it; if the file was cut short, "
                "export it again."
            ) from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(name)
        if len(self._path) > limits.NESTING_LEVELS:
            raise limits.past(limits.NESTING_LEVELS, "levels of nesting", "Is it an export?")
        if len(self._path) == 1 and not any(path[0] == name for path in _RECORD_PATHS):
            raise FaultcastError(
                f"it is XML that starts with {quoted(name)}, and not an export of Bugzilla, Jira, "
                "Redmine or Mantis. Export the bugs as CSV."
            )
        if self._open or self._path in _RECORD_PATHS:
            self._elements_in_record = self._elements_in_record + 1 if self._open else 0
            if self._elements_in_record > limits.RECORD_ELEMENTS:
                raise limits.past(limits.RECORD_ELEMENTS, "elements in a bug", "Is it an export?")
            self._open.append(_Element(attributes))
        elif re.fullmatch(r"\d{1,12}", attributes.get("total", attributes.get("total_count", ""))):
            self._paging.total = int(attributes.get("total") or attributes["total_count"])

    def _add_text(self, text: str) -> None:
        # Text that is cut here is still past the limit, and is refused if it is needed.
        if self._open and len(self._open[-1].text) <= limits.LIST_CHARACTERS:
            self._open[-1].text = (self._open[-1].text + text).lstrip()

    def _end(self, name: str) -> None:
        self._path.pop()
        if not self._open:
            return
        value = self._open.pop().value()
        if not self._open:
            self._finished.append(value)
        elif name not in _NEVER_NEEDED:
            self._open[-1].children.setdefault(name, []).append(value)


def _next_block(text: TextIO) -> str:
    """The next block of text, without control characters.

    Ends at a line's end where it can, so that no character reference is cut in two.
    """
    block = text.read(_BLOCK_CHARACTERS) + text.readline(_BLOCK_CHARACTERS)
    return _CONTROL_CHARACTERS.sub(" ", block)


def _refuse_entity(name: str, *_: Any) -> NoReturn:
    raise FaultcastError(
        f"it uses the XML entity {quoted(name)}. Entities are never expanded, as they can reach "
        "other files or fill the memory. Export it again from the tracker, or as CSV."
    )
