"""What one word of a tracker means. Each function gives None for a word that it does not know."""

import re
from dataclasses import dataclass
from functools import cache

from faultcast.connectors.vocabulary.lists import by_word, data, listed, meanings, parts, plain

# A longer type that holds one of these, as `Documentation Task` does, is of that kind.
_HEADS_OF_TYPES = {"task", "subtask", "story", "epic", "feature", "enhancement", "improvement"}
_RANK = re.compile(r"(p|s|sev|prio?)?\d+|[a-e]|severity|sev|priority|prio?")
_NAMED_RANK = re.compile(r"(?:(p)(?:ri|rio|riority)?|(s)(?:ev|everity)?)(\d)")
# Under these scopes a label is a rating whatever follows. `p` and `impact` have other uses too.
_RATING_SCOPES = {"severity", "sev", "priority", "prio", "pri"}
_EMOJI_CODE = re.compile(r"(?<![\w:]):[a-z_]+:(?!:)")

# The step of a label such as `priority: soon`.
UNKNOWN_STEP = "unknown"


@cache
def kind_of_type(bug_type: str) -> str | None:
    """`defect`, `enhancement` or `task`, or `any` for a type such as Issue that says nothing."""
    if kind := listed_kind(bug_type):
        return kind
    if _names_a_defect(bug_type):
        return "defect"
    return next((listed_kind(word) for word in parts(bug_type) if word in _HEADS_OF_TYPES), None)


def listed_kind(bug_type: str) -> str | None:
    """The kind of a type that is listed as a whole."""
    return meanings("types").get(plain(bug_type))


@cache
def resolution_name(resolution: str) -> str | None:
    """Bugzilla's name for a resolution, or `none` for a word such as Unresolved."""
    name = meanings("resolutions").get(plain(resolution))
    return own_name(resolution) if name == "other" else name


def is_known(word: str) -> bool:
    """Whether the word means something as a type, label, resolution, status or severity."""
    lookups = (kind_of_type, meaning_of_label, resolution_name, state_of_status, step_of_severity)
    return any(lookup(word) for lookup in lookups)


def own_name(resolution: str) -> str:
    """A resolution that has no other name, spelt as Bugzilla would."""
    return resolution.upper().replace(" ", "_")


@cache
def state_of_status(status: str) -> str | None:
    """The name of its table in `statuses.toml`, or `ended` for one that is a resolution too."""
    if state := meanings("statuses").get(plain(status)):
        return state
    return None if resolution_name(status) in (None, "none") else "ended"


@cache
def step_of_severity(severity: str) -> str | None:
    """The name of its table in `severities.toml`. In `2 - High` the word counts, not the rank."""
    steps = meanings("severities")
    if step := steps.get(_short_rank(plain(severity))):
        return step
    words = parts(severity)
    without_rank = "".join(word for word in words if not _RANK.fullmatch(word))
    ranks = [_short_rank(word) for word in words if _RANK.fullmatch(word)]
    return next((steps[word] for word in (without_rank, *ranks) if word in steps), None)


def _short_rank(word: str) -> str:
    """`p1` for `priority1`, and `s2` for `sev2`."""
    rank = _NAMED_RANK.fullmatch(word)
    return "".join(rank.groups("")) if rank else word


@dataclass(frozen=True)
class Label:
    """What a label says. `kind` is the name of its table in `labels.toml`.

    `step` is that of a severity. A label `is_ambiguous` if it may as well name a subject.
    """

    kind: str | None = None
    resolution: str | None = None
    step: str | None = None
    is_ambiguous: bool = False


@cache
def meaning_of_label(label: str) -> Label | None:
    words = parts(_EMOJI_CODE.sub(" ", label)) or parts(label)
    is_ambiguous = "".join(words) in _listed_labels("ambiguous")
    for name in _without_scope(words, "kind"):
        if resolution := _label_resolutions().get(name):
            return Label(resolution=resolution, is_ambiguous=is_ambiguous)
        if kind := _label_kinds().get(name):
            return Label(kind=kind, is_ambiguous=is_ambiguous)
    if _names_a_defect(label):
        others = [word for word in words if _label_kinds().get(word) != "defect"]
        return Label(kind="defect", step=_step_of_label(others))
    step = _step_of_label(words)
    return Label(step=step) if step else None


def _step_of_label(words: list[str]) -> str | None:
    """A severe word counts by itself. Most others need a scope or rank: `medium` may be a size."""
    scoped = [step_of_severity(name) for name in _without_scope(words, "severity")[1:]]
    steps = [step for step in (step_of_severity(" ".join(words)), *scoped) if step]
    if "severe" in steps:
        return "severe"
    has_scope = len(words) > 1 and not _RATING_SCOPES.isdisjoint((words[0], words[-1]))
    has_rank = any(map(_NAMED_RANK.fullmatch, words))
    if has_scope or has_rank or any(scoped) or "".join(words) in _listed_labels("mild"):
        return next(iter(steps), UNKNOWN_STEP if has_scope else None)
    return None


def _without_scope(words: list[str], scope: str) -> list[str]:
    """The label as a whole, and without a scope of one or two words before it."""
    names = ["".join(words)]
    for length in (1, 2):
        if "".join(words[:length]) in _scopes(scope):
            names.append("".join(words[length:]))
    return names


def _names_a_defect(name: str) -> bool:
    """Whether `bug` or the like is among its words, as in `Production Bug` but not `Bug Bash`."""
    words = parts(name)
    if not _listed_labels("denial").isdisjoint(words):
        return False
    found = {_label_kinds().get(word) for word in words}
    # Chinese and Japanese put no space before the word.
    return "defect" in found or plain(name).endswith(("缺陷", "バグ", "不具合"))


@cache
def _scopes(scope: str) -> set[str]:
    return set(listed({scope: data("labels")["scopes"][scope]}))


@cache
def _label_kinds() -> dict[str, str]:
    kinds = ("defect", "symptom", "enhancement", "task", "never")
    return by_word({kind: data("labels")[kind] for kind in kinds})


@cache
def _listed_labels(table: str) -> set[str]:
    return set(listed(data("labels")[table]))


@cache
def _label_resolutions() -> dict[str, str]:
    return by_word(data("labels")["resolutions"])
