"""Judges bugs by their words, under the vocabulary and the rules of `[faults]`.

Two things cannot be told from one bug, and are taken from its product's `Habits`: whether a bug
that is marked as nothing is a fault, and the scale of its severities.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from faultcast.config.faults import FaultRules
from faultcast.connectors.vocabulary import meanings
from faultcast.connectors.vocabulary.lists import data, matcher, plain
from faultcast.connectors.vocabulary.meanings import Label
from faultcast.connectors.vocabulary.severity import Rater, Scale
from faultcast.connectors.vocabulary.words import Reader, Words

__all__ = ["UNMARKED", "Habits", "Judge", "Judgement", "Words"]

UNMARKED = "not marked as a fault"

# A product marks its faults if at least this share of its bugs is marked as one.
_SHARE_MARKED = 0.2
# GitHub gives one of these to every closed issue, so a label knows better.
_VAGUE_RESOLUTIONS = ("completed", "notplanned")
_UNRATED = {"unknown": None, "severe": True, "mild": False}


@dataclass(frozen=True)
class Habits:
    """How a product uses its tracker."""

    marks_faults: bool
    scale: Scale
    records_state: bool


@dataclass(frozen=True)
class Judgement:
    """The columns of `bugs` that follow from a bug's words."""

    bug_type: str | None
    resolution: str | None
    is_fault_type: bool
    not_fault_reason: str | None
    is_severe: bool | None
    is_fixed: bool
    is_open: bool | None


class _Ending(NamedTuple):
    """How a bug ended: Bugzilla's name for it, and the field and the word that say so."""

    name: str = ""
    field: str = ""
    word: str = ""

    @property
    def said_by(self) -> str:
        return f"{self.field}: {self.word}"


class Judge:
    """Applies one set of rules. `judge` gives the result; the other methods are its parts."""

    def __init__(self, rules: FaultRules) -> None:
        self._rules = rules
        reader = Reader(rules.synonyms)
        self._read_as, self._label, self._step = reader.read_as, reader.label, reader.step
        self._rater = Rater(rules, reader)
        self._fault_types = matcher(rules.fault_types)
        self._fault_labels = matcher(rules.fault_labels)
        self._excluded_types = matcher(rules.excluded_types)
        self._excluded_labels = matcher(rules.excluded_labels)
        self._excluded_components = matcher(rules.excluded_components)
        self._excluded_reporters = matcher(
            [*rules.excluded_reporters, *data("reporters")["notices"]]
        )
        self._excluded_severities = _plain_set(rules.excluded_severities)
        self._excluded_resolutions = _plain_set(rules.excluded_resolutions)
        self._fixed_resolutions = _plain_set(rules.fixed_resolutions)
        self._ruled_resolutions = self._excluded_resolutions | self._fixed_resolutions

    def heeds_label(self, label: str) -> bool:
        if self._fault_labels.fullmatch(label) or self._excluded_labels.fullmatch(label):
            return True
        return self._rater.is_listed(label) or self._label(label) != Label()

    def heeds_component(self, component: str) -> bool:
        return bool(self._excluded_components.fullmatch(component))

    def heeds_reporter(self, reporter: str) -> bool:
        return bool(self._excluded_reporters.fullmatch(reporter))

    def habits(self, bugs: Mapping[Words, int]) -> Habits:
        """`bugs` says how many of a product's bugs have each set of words."""
        total = sum(bugs.values())
        typed = sum(count for words, count in bugs.items() if self._has_type(words))
        # Ubuntu's tag `apport-bug` is on many bugs, and says nothing against the others.
        marked = sum(
            count
            for words, count in bugs.items()
            if self._plain_mark(words) and not words.goes_by_severity
        )
        marks_faults = marked >= _SHARE_MARKED * total or (marked > 0 and 2 * typed >= total)
        if self._rules.count_unmarked is not None:
            marks_faults = not self._rules.count_unmarked
        return Habits(
            marks_faults=marks_faults,
            scale=self._rater.scale(bugs),
            records_state=any(w.status or w.resolution or w.has_resolved_time for w in bugs),
        )

    def judge(self, words: Words, habits: Habits) -> Judgement:
        is_open = self.is_open(words)
        ending = self._ending(words, is_open)
        names = _plain_set([ending.name, ending.word])
        if ending.name:
            is_fixed = not is_open and not names.isdisjoint(self._fixed_resolutions)
        else:  # on GitHub and GitLab, closing is all that marks a fix
            is_fixed = self._state(words) == "closed"
        ruled_out = self._why_not_of_fault_type(words, habits)
        if not names.isdisjoint(self._excluded_resolutions) and ruled_out in (None, UNMARKED):
            reason = ending.said_by
        elif ruled_out:
            reason = ruled_out
        elif self._rules.fixed_only and not is_fixed:
            reason = "not fixed"
        else:
            reason = None
        is_severe = self._rater.is_severe(words, habits.scale)
        return Judgement(
            bug_type=self._kind(words),
            resolution=None if is_open else ending.name or None,
            is_fault_type=ruled_out is None,
            not_fault_reason=reason,
            is_severe=_UNRATED[self._rules.unrated] if is_severe is None else is_severe,
            is_fixed=is_fixed,
            is_open=is_open if habits.records_state else None,
        )

    def is_open(self, words: Words) -> bool:
        state = self._state(words)
        resolution = meanings.resolution_name(self._read_as(words.resolution))
        if words.is_duplicate and not words.resolution:
            return False
        if state == "reopened":
            return resolution != "DUPLICATE"
        if state == "open":
            # Azure DevOps gives open bugs a reason too, so an unknown word closes nothing here.
            return resolution in (None, "none")
        if state in ("closed", "ended") or words.has_resolved_time:
            return False
        return not words.resolution or resolution == "none"

    def unknown_words(self, words: Words) -> list[tuple[str, str]]:
        """The field and the word, for each severity, resolution or status that is not known."""
        unknown = []
        rating = self.rating(words)
        is_ruled_on = plain(rating or "") in self._excluded_severities
        if rating and not is_ruled_on and not self._rater.understands(words):
            unknown.append(("severity", rating))
        if not self.is_open(words) and words.resolution and self._stated_ending(words).name:
            is_ruled_on = plain(words.resolution) in self._ruled_resolutions
            if not is_ruled_on and not meanings.resolution_name(self._read_as(words.resolution)):
                unknown.append(("resolution", words.resolution))
        if words.status and not words.resolution and not self._state(words):
            unknown.append(("status", words.status))
        return unknown

    def mark(self, words: Words) -> str | None:
        """The label or the type that says that the bug is a fault."""
        if (mark := self._plain_mark(words)) or self._has_type(words):
            return mark
        return next((name for name in words.labels if self._label(name).kind == "symptom"), None)

    def is_doubtful(self, words: Words) -> bool:
        """Whether nothing marks the bug as a fault, on a tracker that holds other things too."""
        return not (self.mark(words) or words.goes_by_severity)

    def rating(self, words: Words) -> str | None:
        """The severity, priority or label that says how severe the bug is."""
        return self._rater.rating(words)

    def is_reopened_by_status(self, words: Words) -> bool:
        """Whether only a status such as In Progress says that a resolved time no longer holds."""
        return words.has_resolved_time and self._state(words) == "open" and self.is_open(words)

    def _plain_mark(self, words: Words) -> str | None:
        """`mark`, without symptoms: products that label no bugs as such use those too."""
        for label in words.labels:
            if self._fault_labels.fullmatch(label):
                return label
        if self._has_type(words):
            return words.bug_type if self._type_kind(words.bug_type) == "defect" else None
        return next((name for name in words.labels if self._label(name).kind == "defect"), None)

    def _why_not_of_fault_type(self, words: Words, habits: Habits) -> str | None:
        """The configured exclusions come first, then `fault_labels`, then the type, then labels."""
        if excluded := self._exclusion(words):
            return excluded
        if any(map(self._fault_labels.fullmatch, words.labels)):
            return None
        labels = {label.kind: name for name, label in self._labels(words)}
        if "never" in labels:
            return f"label: {labels['never']}"
        if words.bug_type and self._has_type(words):
            return self._why_not_by_type(words.bug_type)
        kind = self._kind(words)
        if kind is None:
            return UNMARKED if habits.marks_faults else None
        return f"label: {labels.get(kind)}" if kind in self._excluded_severities else None

    def _exclusion(self, words: Words) -> str | None:
        if words.component:
            return f"component: {words.component}"
        if words.reporter:
            return f"reporter: {words.reporter}"
        if words.bug_type and self._excluded_types.fullmatch(words.bug_type):
            return f"type: {words.bug_type}"
        for label in words.labels:
            if self._excluded_labels.fullmatch(label):
                return f"label: {label}"
        severity = words.severity or words.priority or ""
        if not self._excluded_severities.isdisjoint({plain(severity), self._step(severity)}):
            return f"severity: {severity}"
        return None

    def _why_not_by_type(self, bug_type: str) -> str | None:
        """`excluded_severities` is held against a type and against its kind, such as `task`."""
        if self._fault_types.fullmatch(bug_type):
            return None
        kind = self._type_kind(bug_type)
        if not self._excluded_severities.isdisjoint({plain(bug_type), kind}):
            return f"type: {bug_type}"
        return None if kind else f"unknown type: {bug_type}"

    def _kind(self, words: Words) -> str | None:
        """`defect`, `enhancement` or `task` by type, else by labels. An unknown type is itself."""
        if self._has_type(words):
            return self._type_kind(words.bug_type) or words.bug_type
        if self.mark(words):
            return "defect"
        kinds = {label.kind for _, label in self._labels(words)}
        return next((kind for kind in ("enhancement", "task") if kind in kinds), None)

    def _type_kind(self, bug_type: str | None) -> str | None:
        if bug_type and self._fault_types.fullmatch(bug_type):
            return "defect"
        return meanings.kind_of_type(self._read_as(bug_type))

    def _has_type(self, words: Words) -> bool:
        return bool(words.bug_type) and self._type_kind(words.bug_type) != "any"

    def _ending(self, words: Words, is_open: bool) -> _Ending:
        """The resolution decides, unless it is missing or is one that a workflow gives to all."""
        if is_open:
            return self._labelled_ending(words)
        stated = self._stated_ending(words)
        by_status = self._ending_of_status(words)
        # Jira's simple workflows resolve as Done whatever is moved to Cancelled or Duplicate.
        is_no_fix = by_status.name == "WONTFIX" or not self._excluded_resolutions.isdisjoint(
            {plain(by_status.name), plain(by_status.word)}
        )
        if stated.name == "FIXED" and is_no_fix and self._state(words) == "ended":
            return by_status
        if stated.name and plain(stated.word) not in _VAGUE_RESOLUTIONS:
            return stated
        if words.is_duplicate:
            return _Ending("DUPLICATE", "resolution", "duplicate")
        by_label = self._labelled_ending(words, is_given_up=stated.name == "WONTFIX")
        candidates = (by_label, stated, by_status)
        return next((ending for ending in candidates if ending.name), _Ending())

    def _stated_ending(self, words: Words) -> _Ending:
        name = meanings.resolution_name(self._read_as(words.resolution))
        # Where Jira has no resolution the status stands in, and Closed does not say how it ended.
        is_bare_closing = words.resolution == words.status and self._state(words) == "closed"
        if not words.resolution or name == "none" or (is_bare_closing and name != "FIXED"):
            return _Ending()
        return _Ending(name or meanings.own_name(words.resolution), "resolution", words.resolution)

    def _labelled_ending(self, words: Words, *, is_given_up: bool = False) -> _Ending:
        labels = {label.resolution: name for name, label in self._labels(words)}
        if not is_given_up:  # the reporter may yet answer, or did and the label was left on
            labels.pop("INCOMPLETE", None)
        names = (name for name in data("labels")["resolutions"] if name in labels)
        return next((_Ending(name, "label", labels[name]) for name in names), _Ending())

    def _ending_of_status(self, words: Words) -> _Ending:
        if not words.status or self._state(words) == "closed":
            return _Ending()
        name = meanings.resolution_name(self._read_as(words.status))
        if name is None and plain(words.status) in self._ruled_resolutions:
            name = meanings.own_name(words.status)
        return _Ending() if name in (None, "none") else _Ending(name or "", "status", words.status)

    def _state(self, words: Words) -> str | None:
        state = meanings.state_of_status(self._read_as(words.status))
        if state == "after_the_fix":
            return "closed" if words.has_resolved_time else "open"
        if state == "open" and words.resolution == words.status and words.has_resolved_time:
            return "closed"  # a workflow of Jira's that ends in a status such as Waiting
        is_ruled_on = plain(words.status or "") in self._ruled_resolutions
        return "ended" if state is None and is_ruled_on else state

    def _labels(self, words: Words) -> list[tuple[str, Label]]:
        """Each label and its meaning. One with two meanings yields to the tracker's severity."""
        labels = [(name, self._label(name)) for name in words.labels]
        return [pair for pair in labels if not (words.goes_by_severity and pair[1].is_ambiguous)]


def _plain_set(words: Iterable[str]) -> set[str]:
    return {plain(word) for word in words if word}
