"""Which column plays which role, from the names in the header and from `--column`."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from string import digits

from faultcast.connectors.vocabulary.lists import plain
from faultcast.errors import FaultcastError

_UNIT = re.compile(r"(?<=.)[(（\[][^()（）\[\]]*[)）\]]\s*$")
_VALUE = re.compile(r"\d")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,5}\.?[-/.]\d{2,4}")
# What surrounds a field's name in Azure DevOps, and in JSON that was flattened to a table.
_PATH = re.compile(
    r"^(data[./])?(fields[./_])?(System\.|Microsoft\.VSTS\.\w+\.)?"
    r"|([./]\d+)?[./](name|login|title|value|displayName)$|[./]\d+$"
)


def quoted(value: str) -> str:
    """A file's text, made short and harmless for a message."""
    return repr(value if len(value) <= 60 else value[:57] + "...")


def _without_unit(name: str) -> str:
    return plain(_UNIT.sub("", name[:200]))


def _without_path(name: str) -> str:
    return plain(_PATH.sub("", name[:200].strip()))


def _plain_names(names: str) -> list[str]:
    return [plain(name) for name in names.split(",")]


def _positions(header: Sequence[str]) -> dict[str, int]:
    """The first position of each name, under each way to spell it."""
    positions: dict[str, int] = {}
    for spell in (plain, _without_unit, _without_path):
        for position, name in enumerate(header):
            positions.setdefault(spell(name), position)
    return positions


@dataclass(frozen=True)
class Layout:
    """A tracker that means something else by a usual header or word. See `layouts.toml`."""

    signs: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


class Roles:
    """The columns a reader looks for. `names` gives each role's usual headers, best first.

    A role in `lists` can have several values in a row, as a bug has several labels. A role in
    `signs` has a test that knows its column by the first values, if no header gives it. A role in
    `prose` holds whatever people wrote, which is cut or mended, and never refused.
    """

    def __init__(
        self,
        names: Mapping[str, str],
        choices: Iterable[str] = (),
        lists: Collection[str] = (),
        signs: Mapping[str, Callable[[list[str]], bool]] | None = None,
        layouts: Sequence[Layout] = (),
        prose: Collection[str] = (),
    ) -> None:
        self.lists = lists
        self.prose = prose
        self._layouts = layouts
        self._signs = signs or {}
        self._names = {
            role: [plain(name) for name in (role, *usual.split(",")) if name]
            for role, usual in names.items()
        }
        self.chosen = dict(map(self._choice, choices))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def _choice(self, text: str) -> tuple[str, str]:
        name, equals, header = text.partition("=")
        roles = [role for role in self._names if plain(role) == plain(name)]
        roles += [role for role, usual in self._names.items() if plain(name) in usual]
        if equals and roles:
            return roles[0], header.strip()
        raise FaultcastError(
            f"--column takes ROLE=HEADER, not {quoted(text)}. "
            f"The roles are {', '.join(self._names)}."
        )

    def match(self, header: Sequence[str]) -> dict[str, int]:
        """The position of each role found. Of equal headers, as Jira writes, the first counts."""
        positions = _positions(header)
        found = {
            role: header.index(name) if name in header else positions[plain(name)]
            for role, name in self.chosen.items()
            if name and plain(name) in positions
        }
        taken = set(found.values())
        own = {role: _plain_names(names) for role, names in self._layout(positions).columns.items()}
        for role, usual in (self._names | own).items():
            free = [positions[n] for n in usual if n in positions and positions[n] not in taken]
            if free and role not in self.chosen:
                found[role] = free[0]
        return found

    def layout(self, header: Sequence[str]) -> Layout:
        """The layout that the header gives away, or one that changes nothing."""
        return self._layout(_positions(header))

    def _layout(self, names: Collection[str]) -> Layout:
        for layout in self._layouts:
            if any(all(name in names for name in _plain_names(sign)) for sign in layout.signs):
                return layout
        return Layout()

    def match_values(self, found: dict[str, int], rows: Sequence[Sequence[str]]) -> dict[str, int]:
        """`found`, and the roles that only the values in the first rows of data give away."""
        columns = list(zip_longest(*(row for row in rows if any(row)), fillvalue=""))
        found = dict(found)
        for role, fits in self._signs.items():
            if role not in found and role not in self.chosen:
                for position, values in enumerate(columns):
                    if position not in found.values() and fits([text.strip() for text in values]):
                        found[role] = position
                        break
        return found

    def repeats(self, header: Sequence[str], first: int) -> list[int]:
        """The positions of a column and of its repeats, which some tools number: `Labels.1`."""
        name = _without_path(header[first])
        return [
            position
            for position, other in enumerate(header)
            if plain(other).rstrip(digits) == name
            or re.sub(r"\d", "", other) == re.sub(r"\d", "", header[first])
            or plain(other) == plain(header[first])
        ]

    def rivals(self, header: Sequence[str], used: str) -> list[str]:
        """The other headers that differ from the one in use only by a unit, as `FT (ms)` does."""
        same = (name.strip() for name in header if _without_unit(name) == _without_unit(used))
        return [name for name in same if name != used]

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
