"""The words that a bug is judged by, and how they are read under the user's synonyms."""

from collections.abc import Mapping
from typing import NamedTuple

from faultcast.connectors.vocabulary import meanings
from faultcast.connectors.vocabulary.lists import plain
from faultcast.connectors.vocabulary.meanings import Label

_MEANS = " = "


class Words(NamedTuple):
    """All that a judgement depends on. Many bugs share theirs, so each is judged once.

    `labels`, `component` and `reporter` hold only what `Judge.heeds_label` and the like accept.
    """

    bug_type: str | None = None
    labels: tuple[str, ...] = ()
    severity: str | None = None
    priority: str | None = None
    status: str | None = None
    resolution: str | None = None
    component: str | None = None
    reporter: str | None = None
    is_duplicate: bool = False
    has_resolved_time: bool = False

    @property
    def goes_by_severity(self) -> bool:
        """Bugzilla, Launchpad and Mantis have no types, and tell requests by their severity."""
        return not self.bug_type and self.severity is not None


def glossed(word: str, meaning: str) -> str:
    """A word with what it means on its tracker, which only the file showed: `1 = urgent`."""
    return f"{word}{_MEANS}{meaning}"


def own_word(word: str) -> str:
    """The tracker's own part of a word that may be `glossed`."""
    return word.partition(_MEANS)[0]


def usual_word(word: str) -> str:
    """What a word that may be `glossed` is read as."""
    return word.rpartition(_MEANS)[2]


class Reader:
    """Looks words up in the vocabulary. The user's synonyms come first."""

    def __init__(self, synonyms: Mapping[str, str]) -> None:
        self._synonyms = {plain(word): known for word, known in synonyms.items()}

    def read_as(self, word: str | None) -> str:
        word = word or ""
        known = self._synonyms.get(plain(word)) or self._synonyms.get(plain(own_word(word)))
        return known or usual_word(word)

    def step(self, rating: str | None) -> str | None:
        return meanings.step_of_severity(self.read_as(rating))

    def label(self, label: str) -> Label:
        known = self.read_as(label)
        meaning = meanings.meaning_of_label(known)
        if meaning is None and known != usual_word(label):  # a synonym needs no scope
            return Label(step=meanings.step_of_severity(known))
        return meaning or Label()
