"""Finds the versions that an issue was reported against, in its body and its labels.

A body holds the numbers of many programs. In the order of trust, the product's is:

    1. the answer under a heading that names it          ### Widget version
    2. a field that names it, or its own output          - Widget: 8.1
    3. the answer under a heading that names nothing     ### Version
    4. a field that names nothing                        Version: 8.1
    5. a number that follows its name in a sentence      It broke in Widget 8.1.

Where the words leave a doubt, only a number that the product has released counts.
"""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from faultcast.config.sources import GitHubSource
from faultcast.connectors.github.bodies import Line, Section, sections
from faultcast.connectors.github.owners import SUBJECTS, SURROUNDINGS, Owner, Product, words_of
from faultcast.connectors.http.errors import quoted
from faultcast.connectors.vocabulary.versions import is_rolling

log = logging.getLogger(__name__)

LONGEST_VERSION = 40
FEWEST_WORTH_ADVICE = 5
LONGEST_LABEL_WORDS = 12

_ASIDE = re.compile(r"\([^()]*\)")
_DOTTED = re.compile(
    r"(?<![\w.])(?P<prefix>[A-Za-z]*)\d+(?:\.(?:\d+|x\b))+(?:[-.]?[A-Za-z]+(?:\.?\d+)*)?", re.ASCII
)
_UNDOTTED = re.compile(r"(?P<prefix>[A-Za-z]{0,6})\d{1,4}(?:-?(?:alpha|beta|rc)\d*)?", re.ASCII)
_NO_PART_OF_IT = re.compile(
    r"(?:-(?:linux|win|windows|darwin|mac|macos|osx|amd|arm|x|g|msvc|gcc)\d*"
    r"|[-.](?:stable|official|tar|tgz|zip|jar|exe|dmg|whl|src|bin|py\d*))$",
    re.IGNORECASE,
)
_ADDRESS = re.compile(r"(?:127|192|172|10|0)(?:\.\d+){3}(?=:\d)|(?:127\.0|192\.168|0\.0)\.\d+\.\d+")
_QUANTITY = re.compile(r" ?(?:%|(?:[kmgt]i?b|[mg]hz|ms|s|secs?|seconds|minutes|times)\b)", re.I)
_CLAUSE_END = re.compile(r"[,;|]|[.!?] | - | / |\bbut\b")
# Words that say that the fault is not in the version that follows.
_UNAFFECTED = re.compile(
    r"\b(?:not (?:reproduc|affect|present|happen|in\b|on\b|with\b)|(?:can't|cannot) reproduce"
    r"|(?<!not )(?<!n't )(?<!longer )(?<!stopped )work(?:s|ed|ing)\b|fine\b|good\b|fixed\b|previous"
    r"|unaffected|(?:upgrad|updat|migrat)\w* (?:\S+ )?from(?!.* to\b)|downgrad|requires?\b|target)",
    re.IGNORECASE,
)
_IN_USE = re.compile(
    r"\b(?:I|we)(?:'m|'re| am| are)? (?:running|using|on|run|use) $", re.IGNORECASE
)
_SAID_TO_WORK = re.compile(r"\W*(?:still )?(?:work(?:s|ed)|(?:is|was) (?:fine|ok))\b", re.I)


@dataclass(frozen=True)
class _Mention:
    """A version in a line.

    `is_stated` where it is a field's value or the line's whole point, and not named in passing.
    `says_version` where the words before it call it a version, or the one in use.
    """

    version: str
    owner: Owner
    is_stated: bool
    says_version: bool


class VersionReader:
    """Reads the issues of one repository. `tags` are those of its releases, where known."""

    def __init__(self, repository: str, source: GitHubSource, tags: Iterable[str] = ()) -> None:
        self._product = Product(repository, source.version_names, tags)
        self._headings = [words_of(heading) for heading in source.version_headings]
        self._label_patterns = source.version_labels

    def affected_versions(self, body: str, labels: Sequence[str]) -> tuple[str, ...]:
        """The versions in the body, and then those in labels."""
        in_body = next(filter(None, self._readings(sections(body))), [])
        found = [*in_body, *_labelled(labels, self._label_patterns)]
        # Reporters write both v1.2 and 1.2, which must not become two releases.
        return tuple(dict.fromkeys(re.sub(r"^[vV](?=\d)", "", version) for version in found))

    def _readings(self, parts: list[Section]) -> Iterator[list[str]]:
        """What each way of reading finds, the most trusted first."""
        product = self._product
        questions = list(_questions(parts))
        if self._headings:
            for question in questions:
                if words_of(question.heading) in self._headings:
                    yield self._answer(question.lines, Owner.PRODUCT, is_configured=True)
            return
        asked = [
            (product.owner_of_label(question.heading), question.lines)
            for question in questions
            if not SUBJECTS.isdisjoint(words_of(question.heading))
        ]

        def answers(owner: Owner) -> Iterator[list[str]]:
            return (self._answer(lines, owner) for whose, lines in asked if whose is owner)

        yield from answers(Owner.PRODUCT)
        mentions = list(self._all_mentions(parts))
        own = [mention for mention, _ in mentions if mention.owner is Owner.PRODUCT]
        yield from ([m.version] for m in own if m.is_stated and product.could_release(m.version))
        yield from answers(Owner.NOBODY)
        yield from answers(Owner.KIN)
        for mention, is_alone in mentions:
            if mention.says_version and mention.owner in (Owner.NOBODY, Owner.KIN):
                is_plain = is_alone and mention.owner is Owner.NOBODY and mention.is_stated
                if product.has_released(mention.version) or (
                    is_plain and product.could_release(mention.version)
                ):
                    yield [mention.version]
        yield from ([m.version] for m in own if product.could_release(m.version))

    def _answer(
        self, lines: list[Line], asked_of: Owner, *, is_configured: bool = False
    ) -> list[str]:
        """Every box that is ticked, or else what the line that is surely the product's says."""
        ticked = [line.text[3:] for line in lines if line.text.lower().startswith("[x]")]
        found: list[tuple[int, list[str]]] = []
        for text in [",".join(ticked)] if ticked else [line.text for line in lines]:
            choices = [choice.strip() for choice in _ASIDE.sub("", text).split(",")]
            is_list = bool(ticked) or (len(choices) > 1 and not any(" " in c for c in choices))
            doubts = [
                (doubt, mention.version)
                for choice in (choices if is_list else [text])
                for mention in self._mentions(choice, is_answer=True)
                if (doubt := self._doubt(mention, asked_of, is_configured)) is not None
            ]
            if doubts and is_list:
                found.append((min(doubts)[0], [version for _, version in doubts]))
            else:
                found += [(doubt, [version]) for doubt, version in doubts]
        return min(found, key=lambda each: each[0])[1] if found else []

    def _doubt(self, mention: _Mention, asked_of: Owner, is_configured: bool) -> int | None:
        """How doubtful a number in an answer is, from 0. None if it is another program's."""
        is_released = self._product.has_released(mention.version)
        if mention.owner is Owner.PRODUCT:
            return 0
        if mention.owner is Owner.NOBODY:
            if is_released:
                return 1
            is_likely = asked_of is Owner.NOBODY and self._product.could_release(mention.version)
            return 2 if is_likely or asked_of is Owner.PRODUCT else None
        if mention.owner is Owner.SURROUNDINGS:
            return None
        return 3 if is_released else 4 if is_configured else None

    def _all_mentions(self, parts: list[Section]) -> Iterator[tuple[_Mention, bool]]:
        """Each version in the body, and whether nothing around it suggests another program.

        In GitHub's own template, the field `Version` follows `Browser`, and is the browser's.
        """
        for part in parts:
            if _UNAFFECTED.search(part.heading) and not SUBJECTS.isdisjoint(words_of(part.heading)):
                continue
            heading = set(words_of(part.heading))
            is_of_another = bool(heading & {"desktop", "smartphone", "browser"}) or (
                self._product.owner_of_label(part.heading) in (Owner.SURROUNDINGS, Owner.STRANGER)
                and bool(heading & (SUBJECTS | SURROUNDINGS - {"system"}))
            )
            lines = [Line(part.heading), *part.lines]
            for above, line in zip(["", *(each.text for each in lines)], lines, strict=False):
                if not (mentions := list(self._mentions(line.text))):
                    continue
                follows_another = not SURROUNDINGS.isdisjoint(words_of(above)) and (
                    "browser" in above.lower() or not any(map(str.isdigit, above))
                )
                is_the_apps = line.text.lower().startswith(("app version", "application version"))
                is_alone = not line.is_code and (
                    is_the_apps or not (is_of_another or follows_another)
                )
                yield from ((mention, is_alone) for mention in mentions)

    def _mentions(self, text: str, *, is_answer: bool = False) -> Iterator[_Mention]:
        """The versions in a line, without those that are said to be free of the fault."""
        if text.startswith("[ ]"):
            return
        text = text.replace("_", " ")
        if mention := self._without_dots(text, is_answer=is_answer):
            yield mention
        start, owner = 0, Owner.NOBODY
        for number in _DOTTED.finditer(text):
            between = text[start : number.start()]
            before = _CLAUSE_END.split(between)[-1]
            label, colon, rest = before.rpartition(":")
            is_field = bool(colon) and len(words_of(label)) <= LONGEST_LABEL_WORDS
            if number["prefix"].lower() not in ("", "v"):
                owner = self._product.owner_of_label(number["prefix"])
            else:
                owner = self._owner(before, label if is_field else None, rest, start > 0, owner)
            is_first, start = start == 0, number.end()
            if (
                len(number[0]) > LONGEST_VERSION
                or _UNAFFECTED.search(before)
                or _SAID_TO_WORK.match(text, start)
                or _QUANTITY.match(text, start)
                or _ADDRESS.match(text, number.start())
            ):
                continue
            says_version = not SUBJECTS.isdisjoint(words_of(before))
            is_in_use = owner is Owner.NOBODY and _IN_USE.search(before) is not None
            is_brief = is_first and len(words_of(between)) <= (1 if says_version else 0) + 1
            is_stated = is_field or is_brief or (says_version and owner is Owner.PRODUCT)
            version = _NO_PART_OF_IT.sub("", number[0])
            yield _Mention(version, owner, is_stated, says_version or is_in_use)

    def _owner(
        self, before: str, label: str | None, rest: str, is_later: bool, of_last: Owner
    ) -> Owner:
        """Whose a number is. In `Python 3.9 and 3.10`, the second is whose the first is."""
        product = self._product
        if is_later and set(words_of(before)) <= {"and", "or", "to"}:
            return of_last
        if label is None:
            return product.owner_in_text(before)
        owner, of_label = product.owner_in_text(rest), product.owner_of_label(label)
        is_short_for_it = owner is Owner.KIN and of_label is Owner.PRODUCT
        return of_label if owner is Owner.NOBODY or is_short_for_it else owner

    def _without_dots(self, text: str, *, is_answer: bool) -> _Mention | None:
        """An answer that is just a number, or a name such as `main`."""
        bare = _ASIDE.sub("", text).strip(" *.[]")
        # A field, or a program's own output, as in "go version devel +4e1f Mon Jan 4".
        stated = re.match(r"(.*?\bversion)(?::? (\w+)(?: \+.*| \w+/\w+)?)$", bare, re.IGNORECASE)
        label, word = (stated[1], stated[2]) if stated else ("", bare)
        owner = self._product.owner_of_label(label) if label else Owner.NOBODY
        if not (owner is Owner.PRODUCT or (is_answer and word.isascii())):
            return None
        if number := _UNDOTTED.fullmatch(word):
            if number["prefix"].lower() not in ("", "v", "r"):
                owner = self._product.owner_of_label(number["prefix"])
        elif word.isascii() and word.isalpha() and word != "None" and is_rolling(word):
            word = word.lower()  # None is an empty dropdown
        else:
            return None
        return None if _DOTTED.search(text) and not stated else _Mention(word, owner, True, True)


def _questions(parts: list[Section]) -> Iterator[Section]:
    """The sections, and the lines that ask as a heading would, each with the lines that answer it.

    An answer may start in the line of its question: `Which version do you use? 8.1`.
    """
    for part in parts:
        yield part
        for at, line in enumerate(part.lines):
            if line.is_code or not (asked := re.match(r"(.+?[?:])(?: (.*))?$", line.text)):
                continue
            below = part.lines[at + 1 : at + 4]
            if asked[2]:
                answer = [Line(asked[2])] if asked[1].endswith("?") else []
            else:  # an empty field is followed by the next, which is no answer
                answer = [each for each in below[:1] if not re.search(r"[:?]", each.text)]
                if below and below[0].is_code:
                    answer = [each for each in below if each.is_code]
            yield Section(asked[1], answer)


class HeadingTally:
    """Notices when most issues give a version under a heading that was not recognised."""

    def __init__(self) -> None:
        self._with_version = 0
        self._unread: Counter[str] = Counter()

    def add(self, body: str, version: str | None) -> None:
        if version:
            self._with_version += 1
            return
        for part in sections(body):
            words = words_of(part.heading)
            may_be_the_products = "version" in words and SURROUNDINGS.isdisjoint(words)
            if may_be_the_products and any(_DOTTED.search(line.text) for line in part.lines):
                self._unread[part.heading] += 1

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
