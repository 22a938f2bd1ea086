"""Which column plays which role, from the names in the header and from `--column`."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from faultcast.errors import FaultcastError

_UNIT = re.compile(r"(?<=.)[(\[][^()\[\]]*[)\]]\s*$")
_VALUE = re.compile(r"\d")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}")


def plain(name: str) -> str:
    """A name without its case, spacing and punctuation: `Bug ID` and `bug_id` are one."""
    folded = unicodedata.normalize("NFKC", name[:200]).casefold().strip()
    return "".join(filter(str.isalnum, folded)) or folded


def quoted(value: str) -> str:
    """A file's text, made short and harmless for a message."""
    return repr(value if len(value) <= 60 else value[:57] + "...")


class Roles:
    """The columns a reader looks for. `names` gives each role's usual headers, best first."""

    def __init__(self, names: Mapping[str, str], choices: Iterable[str] = ()) -> None:
        self._names = {
            role: [plain(name) for name in (role, *usual.split(","))]
            for role, usual in names.items()
        }
        self.chosen = dict(map(self._choice, choices))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def _choice(self, text: str) -> tuple[str, str]:
        name, equals, header = text.partition("=")
        for role, usual in self._names.items():
            if equals and plain(name) in usual:
                return role, header.strip()
        raise FaultcastError(
            f"--column takes ROLE=HEADER, not {quoted(text)}. "
            f"The roles are {', '.join(self._names)}."
        )

    def match(self, header: Sequence[str]) -> dict[str, int]:
        """The position of each role found. Of equal headers, as Jira writes, the first counts."""
        positions: dict[str, int] = {}
        for spell in (plain, lambda name: plain(_UNIT.sub("", name[:200]))):
            for position, name in enumerate(header):
                positions.setdefault(spell(name), position)
        found = {
            role: header.index(name) if name in header else positions[plain(name)]
            for role, name in self.chosen.items()
            if name and plain(name) in positions
        }
        taken = set(found.values())
        for role, usual in self._names.items():
            free = [positions[n] for n in usual if n in positions and positions[n] not in taken]
            if free and role not in self.chosen:
                found[role] = free[0]
        return found

    def find_header(self, rows: Sequence[Sequence[str]]) -> tuple[int, float]:
        """The index of the row that is most like a header, and how like one: 0 for not at all."""
        filled = [[text for cell in row if (text := cell.strip())] for row in rows]
        scores = [self._score(row, filled[index:]) for index, row in enumerate(rows)]
        if any(scores):
            return scores.index(max(scores)), max(scores)
        # Nothing is recognised, so the fullest row is the one to show in the message.
        return max(range(len(rows)), key=lambda index: len(filled[index]), default=0), 0

    def _score(self, row: Sequence[str], filled_from_here: list[list[str]]) -> float:
        own, *rest = filled_from_here
        below: list[str] = next(filter(None, rest), [])
        is_title = len(own) == 1 < len(below) and not any(map(_VALUE.match, below))
        # Data and notes may say "Bug" or "Closed" too, but beside dates and numbers.
        values = sum(map(bool, map(_VALUE.match, own)))
        if is_title or any(map(_DATE.match, own)):
            return 0
        named = sum(10 if role in self.chosen else 1 for role in self.match(row))
        return named / 2 if values else named
