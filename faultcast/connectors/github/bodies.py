"""An issue's Markdown as plain lines under their headings."""

import re
from dataclasses import dataclass, field

LONGEST_LINE = 300

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_HEADING = re.compile(
    r"#{1,6}\s*(?P<hashed>[^\d\s#].*|\d+\.\s.*)"
    r"|(?:[-*] |\d+\. )?(?:\*\*|__)(?P<bold>[^*]+)(?:\*\*|__)[:?]?(?: ?\([^()]*\):?)?"
    r"|(?:<details>)?<summary>(?P<folded>.+)</summary>"
)
_UNDERLINE = re.compile(r"={3,}|-{3,}")
_TABLE_RULE = re.compile(r"(?=.*\|)(?=.*--)[-:| ]+")
_BULLET = re.compile(r"^(?:>\s*)*(?:[-*+•] +|\d+[.)] +)?")
# What a template offers as an example, and a reporter has left standing.
_EXAMPLE = re.compile(
    r"[\[(][^\[\]()]*?\b(?:e\.?g|ex|i\.e|example|such as)\b[^\[\]()]*[\])]"
    r"|\b(?:e\.g\b|eg[.:]|for example|such as).*",
    re.IGNORECASE,
)
_DECORATION = re.compile(r"\]\([^()]*\)|\w+://\S+|</?[a-z]+\b[^<>]*>|\*\*|__|[`\"]")


@dataclass(frozen=True)
class Line:
    """A line without its Markdown. A row of a table reads `first cell: the others`."""

    text: str
    is_code: bool = False


@dataclass(frozen=True)
class Section:
    """A heading and the lines below it. The lines above the first heading have an empty one."""

    heading: str
    lines: list[Line] = field(default_factory=list)


def sections(body: str) -> list[Section]:
    """The body's sections in order. Within a block of code, nothing is a heading."""
    found = [Section("")]
    is_code = False
    above = ""
    columns: list[str] = []
    for whole_line in _COMMENT.sub("", body).splitlines():
        raw = whole_line.strip()[:LONGEST_LINE]
        lines = found[-1].lines
        if raw.startswith(("```", "~~~")) and raw.count(raw[:3]) == 1:
            is_code = not is_code
        elif is_code:
            lines += _lines(raw, is_code=True)
        elif heading := _HEADING.fullmatch(raw):
            found.append(Section(_plain(heading[heading.lastgroup or 0])))
        elif _UNDERLINE.fullmatch(raw):
            if lines and lines[-1].text == _plain(above):
                found.append(Section(lines.pop().text))
        elif _TABLE_RULE.fullmatch(raw):
            columns = _cells(above)
        elif "|" in raw and columns:
            lines += _row(_cells(raw), columns)
        else:
            columns = []
            lines += _lines(raw)
        above = raw
    return found


def _row(cells: list[str], columns: list[str]) -> list[Line]:
    """A table has a row for each program, or else a column for each and one row of numbers."""
    if re.match(r"\W*v?\d", cells[0]):
        pairs = zip(columns, cells, strict=False)
        return [line for column, cell in pairs for line in _lines(f"{column}: {cell}")]
    return _lines(f"{cells[0]}: {' '.join(cells[1:])}")


def _cells(row: str) -> list[str]:
    return [cell.strip() for cell in row.strip("|").split("|")]


def _lines(raw: str, *, is_code: bool = False) -> list[Line]:
    text = _plain(raw)
    return [Line(text, is_code)] if text else []


def _plain(raw: str) -> str:
    return _DECORATION.sub("", _EXAMPLE.sub("", _BULLET.sub("", raw))).strip()
