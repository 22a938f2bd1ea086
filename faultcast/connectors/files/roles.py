"""Which column plays which role, from the names in the header and from `--column`."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from faultcast.errors import FaultcastError

_UNIT = re.compile(r"(?<=.)[(\[][^()\[\]]*[)\]]\s*$")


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

    def find_header(self, rows: Sequence[Sequence[str]]) -> tuple[int, int]:
        """The index of the row that names most roles, and how many it names."""
        scores = [len(self.match(row)) for row in rows]
        if any(scores):
            return scores.index(max(scores)), max(scores)
        # Nothing is recognised, so the fullest row is the one to show in the message.
        filled = [sum(map(bool, row)) for row in rows]
        return filled.index(max(filled)) if rows else 0, 0
