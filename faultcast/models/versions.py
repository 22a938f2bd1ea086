"""Reads a version's name: its numbers, its line, and where it stands among other versions.

    Release 1.7.5   numbers 1.7.5, line 1.7
    3.0.0-alpha1    line 3.0, a pre-release: before 3.0.0
    ioslib 0.12.0   line 0.12, with the prefix `ioslib`
    2.1.x           line 2.1 as a whole
    llap, HDFS-7240, Sprint 2012-06   no version

One name is all that is looked at here. What a prefix or a variant means depends on the product's
other names, and is settled in `releases/grouping.py`.
"""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache


class Maturity(IntEnum):
    """The order of the builds that share a number."""

    DEVELOPMENT = 0
    MILESTONE = 1
    ALPHA = 2
    BETA = 3
    CANDIDATE = 4
    FINAL = 5
    SERVICE_PACK = 6


_MARKERS = {
    word: maturity
    for maturity, words in {
        Maturity.DEVELOPMENT: "dev devel snapshot nightly daily canary next d",
        Maturity.MILESTONE: "m milestone ea early dr pre preview previews insider",
        Maturity.ALPHA: "a alpha",
        Maturity.BETA: "b beta",
        Maturity.CANDIDATE: "rc cr candidate",
        Maturity.FINAL: "final ga release stable incubating lts esr rtm branch series",
        Maturity.SERVICE_PACK: "sp sr cp p pl u patch post update hotfix fix",
    }.items()
    for word in words.split()
}
_PLAIN_PREFIXES = {"v", "r", "ver", "version", "rel", "release", "releases", "tag", "branch"}

_LONGEST_NAME = 200
_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_DOTTED = re.compile(r"[0-9]+(?:\.[0-9]+)+|[0-9]+(?:_[0-9]+)+|(?<![0-9])20[0-9]{2}(?:-[0-9]{2})+")
_SINGLE = re.compile(r"[0-9]+")
_WORD = re.compile(r"[^\W\d_]+")
_WILDCARD = re.compile(r"\.(?:x+|\*|next)(?![a-z])")
_SPRINT = re.compile(r"sprint|iteration")
_ISSUE_KEY = re.compile(r"[A-Z]{2,}-[0-9]{3,}(?![0-9.])")
_COMMIT = re.compile(r"(?=.*[a-f].*[a-f])[0-9a-f]{7,40}")
_NOT_OUT = re.compile(r"\b(next|unreleased|not yet released|upcoming)\b")
_PREVIEW = re.compile(r"\b(preview|alpha|beta)s?\b")

Order = tuple[tuple[int, ...], Maturity, tuple[int, ...]]


@dataclass(frozen=True)
class Version:
    """A name with a number in it.

    `prefix` holds the words before the number, without those such as `v` that say nothing.
    `variant` is an unknown word joined on after it, as in `0.20-append`.
    `build` holds the numbers after the marker: 2 in `rc2`.
    """

    numbers: tuple[int, ...]
    line: str
    prefix: str = ""
    variant: str = ""
    maturity: Maturity = Maturity.FINAL
    build: tuple[int, ...] = ()
    is_wildcard: bool = False

    @property
    def is_prerelease(self) -> bool:
        return self.maturity < Maturity.FINAL

    @property
    def order(self) -> Order:
        """Sorts oldest first. It is equal for two spellings of one version, as 1.2 and v1.2.0."""
        numbers = self.numbers
        while len(numbers) > 1 and numbers[-1] == 0:
            numbers = numbers[:-1]
        return numbers, self.maturity, self.build


@lru_cache(maxsize=65536)
def parse_version(name: str) -> Version | None:
    """The version that a name stands for; None for a code name, a feature branch or a sprint."""
    whole = name[:_LONGEST_NAME].strip()
    bare = _ASIDE.sub(" ", whole).strip()
    text = bare.lower()
    found = _DOTTED.search(text) or _SINGLE.search(text)
    if found is None or _COMMIT.fullmatch(text):
        return None
    has_dots = "." in found[0]
    if _SPRINT.search(text[: found.start()] if has_dots else text):
        return None
    if not has_dots and _ISSUE_KEY.search(bare):
        return None

    digits = _SINGLE.findall(found[0])
    suffix = text[found.end() :].partition("/")[0]  # 1.11/2.1 is two versions: the first counts
    wildcard = _WILDCARD.match(suffix)
    if wildcard:
        suffix = suffix[wildcard.end() :]
    maturity, build, variant = _read_suffix(suffix, len(digits))
    if _NOT_OUT.search(whole.lower()):
        maturity = Maturity.DEVELOPMENT
    elif maturity == Maturity.FINAL and _PREVIEW.search(whole.lower()):
        maturity = Maturity.MILESTONE
    return Version(
        numbers=tuple(map(int, digits)),
        line=".".join(digits[:2]),
        prefix=_read_prefix(text[: found.start()]),
        variant=variant,
        maturity=maturity,
        build=build,
        is_wildcard=wildcard is not None,
    )


def split_at_number(name: str) -> tuple[str, str]:
    """What stands before a version's number, and the rest: `rel/v` and `2.3-rc1`."""
    found = _DOTTED.search(name) or _SINGLE.search(name)
    return (name[: found.start()], name[found.start() :]) if found else ("", name)


def is_branch_name(name: str) -> bool:
    """Whether the name is plainly a feature branch's, as `tez-branch` and `HDFS-7240` are."""
    return parse_version(name) is None and bool("branch" in name.lower() or _ISSUE_KEY.search(name))


def _read_prefix(text: str) -> str:
    words = re.findall(r"[^\W_]+", text)
    return " ".join(word for word in words if word not in _PLAIN_PREFIXES)


def _read_suffix(text: str, count_of_numbers: int) -> tuple[Maturity, tuple[int, ...], str]:
    """The maturity, the build numbers and the variant in what follows a version's numbers."""
    build = tuple(map(int, _SINGLE.findall(text)))
    words = _WORD.findall(text)
    if not words:
        return Maturity.FINAL, build, ""
    # A lone letter counts patches, as in OpenSSL's 1.0.2k. jQuery's 1.1a and 1.6b came before.
    if re.fullmatch("z?[a-z]", text) and (count_of_numbers > 2 or text not in ("a", "b")):
        return Maturity.SERVICE_PACK, tuple(map(ord, text)), ""
    marked = [_MARKERS[word] for word in words if word in _MARKERS]
    if marked:
        return next((each for each in marked if each != Maturity.FINAL), Maturity.FINAL), build, ""
    return Maturity.FINAL, build, words[0] if text[0] in "-_" else ""
