"""Finds the versions that an issue was reported against, in its form's answer and its labels."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from faultcast.config.sources import GitHubSource
from faultcast.connectors.http.errors import quoted
from faultcast.connectors.vocabulary.versions import is_rolling

log = logging.getLogger(__name__)

# A heading made only of these words, and of the repository's name, asks for the product's version.
# Any other word makes it another thing's: "Python version", "Last working version".
SUBJECTS = {"version", "versions", "release", "releases"}
FILLERS = frozenset(
    (  # noqa: SIM905
        "affected affects affect app application are bug build commit current currently did do "
        "does exact found happen has have in info information installed is issue lib library "
        "number occur of on optional or our package please problem product project provide "
        "required run running s see seen software specify tag the this to use used using was were "
        "what which with you your"
    ).split()
)
SURROUNDINGS = {"browser", "os", "system", "platform", "kernel", "python", "node", "java"}
LONGEST_LINE = 300
LONGEST_VERSION = 40
FEWEST_WORTH_ADVICE = 5

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_HEADING = re.compile(r"#{1,6}\s+(.+)|\*\*([^*]+)\*\*:?")
_ASIDE = re.compile(r"\([^()]*\)")
_UNTICKED = re.compile(r"[-*] \[ \]")
_DOTTED = re.compile(
    r"(?<![\w.])[A-Za-z]*\d+(?:\.(?:\d+|x\b))+(?:[-.]?[A-Za-z]+(?:\.?\d+)*)?", re.ASCII
)
_UNDOTTED = re.compile(r"[A-Za-z]{0,6}\d{1,4}(?:-?(?:alpha|beta|rc)\d*)?", re.ASCII)
_PLATFORM = re.compile(r"-(?:linux|win|windows|darwin|mac|macos|osx|amd|arm|x|g)\d*$", re.I)


def affected_versions(
    body: str, labels: Sequence[str], repository: str, source: GitHubSource
) -> tuple[str, ...]:
    """The versions in the form's answer, and then those in labels."""
    answer = _answer(body, repository, source.version_headings)
    found = [*_versions_in(answer, repository), *_labelled(labels, source.version_labels)]
    # Reporters write both v1.2 and 1.2, which must not become two releases.
    return tuple(dict.fromkeys(re.sub(r"^[vV](?=\d)", "", version) for version in found))


class HeadingTally:
    """Notices when most issues give a version under a heading that was not recognised."""

    def __init__(self) -> None:
        self._with_version = 0
        self._unread: Counter[str] = Counter()

    def add(self, body: str, version: str | None) -> None:
        if version:
            self._with_version += 1
            return
        for heading, answer in _sections(body).items():
            words = _words(heading)
            may_be_the_products = "version" in words and SURROUNDINGS.isdisjoint(words)
            if may_be_the_products and any(map(_DOTTED.search, answer)):
                self._unread[heading] += 1

    def advise(self, product: str) -> None:
        common = [
            f'"{quoted(heading)}"'
            for heading, count in self._unread.most_common(3)
            if count > max(self._with_version, FEWEST_WORTH_ADVICE)
        ]
        if common:
            log.warning(
                "Few issues of %s name its version, but many answer %s. If that asks for the "
                "product's own version, name the heading in the source's version_headings.",
                *(product, " or ".join(common)),
            )


def _answer(body: str, repository: str, headings: Sequence[str]) -> list[str]:
    """The lines below the heading that asks for the product's version."""
    sections = _sections(body)
    if headings:
        wanted = [_words(heading) for heading in headings]
        fitting = [heading for heading in sections if _words(heading) in wanted]
    else:
        fitting = [heading for heading in sections if _asks_for_version(heading, repository)]
        fitting.sort(key=lambda heading: not _owner_in(heading))  # the named product's first
    return sections[fitting[0]] if fitting else []


def _sections(body: str) -> dict[str, list[str]]:
    """The lines below each heading. Within a block of code, nothing is a heading."""
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    is_code = False
    for whole_line in _COMMENT.sub("", body).splitlines():
        line = whole_line.strip()[:LONGEST_LINE]
        if line.startswith("```") and line.count("```") == 1:
            is_code = not is_code
        elif not is_code and (heading := _HEADING.fullmatch(line)):
            lines = []
            sections.setdefault(heading[1] or heading[2], lines)
        elif line:
            lines.append(line)
    return sections


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", _ASIDE.sub(" ", text).casefold())


def _asks_for_version(heading: str, repository: str) -> bool:
    """Whether a heading asks for a version, and names no other thing than the repository."""
    if SUBJECTS.isdisjoint(_words(heading)):
        return False
    owner, own_words = _owner_in(heading), _words(repository)
    return set(owner) <= set(own_words) or "".join(owner) in own_words  # VS Code is vscode


def _owner_in(heading: str) -> list[str]:
    """The words that say whose version is meant; none in a plain "Which version do you use?"."""
    return [word for word in _words(heading) if word not in SUBJECTS and word not in FILLERS]


def _versions_in(answer: list[str], repository: str) -> list[str]:
    """Every box that is ticked, or else what the first line that names a version says."""
    ticked = [line[5:] for line in answer if line.lower().startswith(("- [x]", "* [x]"))]
    if ticked:
        return [version for line in ticked if (version := _version_in(line))]
    lines = [line for line in answer if not _UNTICKED.match(line)]
    # Pasted output may list many programs. A line that names this one is then preferred.
    name = repository.rpartition("/")[2].casefold()
    lines.sort(key=lambda line: name not in _words(line))
    for line in lines:
        choices = [choice.strip() for choice in _ASIDE.sub("", line).split(",")]
        if len(choices) > 1 and all(" " not in choice for choice in choices):
            found = [version for choice in choices if (version := _version_in(choice))]
        else:
            found = [version] if (version := _version_in(line)) else []
        if found:
            return found
    return []


def _version_in(text: str) -> str | None:
    """The first dotted number; else an answer that is just a number, or a name such as `main`."""
    if dotted := _DOTTED.search(text.replace("_", " ")):
        return _PLATFORM.sub("", dotted[0]) if len(dotted[0]) <= LONGEST_VERSION else None
    bare = _ASIDE.sub("", text).strip(" `*_.")
    if _UNDOTTED.fullmatch(bare):
        return bare
    if bare.isalpha() and bare != "None" and is_rolling(bare):  # None is an empty dropdown
        return bare.lower()
    # A program's own output, as in "go version devel +4e1f Mon Jan 4".
    printed = re.search(r"\bversion:? (\w+)", bare)
    if printed and (_UNDOTTED.fullmatch(printed[1]) or is_rolling(printed[1])):
        return printed[1]
    return None


def _labelled(labels: Sequence[str], patterns: Sequence[str]) -> Iterator[str]:
    """The versions that the labels name.

    A pattern's first group is the version; without a group, the whole label is.
    """
    for label in labels:
        for pattern in patterns:
            match = re.fullmatch(pattern, label, re.IGNORECASE)
            if match and (version := match[1] if match.groups() else match[0]):
                yield version
                break
