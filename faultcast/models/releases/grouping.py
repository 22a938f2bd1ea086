"""Puts the releases of one product into lines, judging each name by the company it keeps."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from faultcast.models.versions import Order, Version, is_branch_name, parse_version, split_at_number

# A prefix or a variant that this share of the numbered bugs have is how the product spells itself.
_USUAL_SHARE = 0.2

Identity = tuple[str | None, Order] | str


@dataclass(frozen=True)
class Place:
    """Where a release belongs. `family` names a side tool, and is None for the product itself."""

    line: str
    family: str | None = None
    version: Version | None = None


class Naming:
    """How one product names its releases, learnt from the number of bugs that each name has.

    `go1.6` and `XI 8.6` are their products' own versions, since most bugs are spelt so. Among plain
    numbers, `ioslib 0.12.0` is a side tool with lines of its own, and `llap` is a branch. Where
    most bugs have a code name, each code name is a line.
    """

    def __init__(self, product: str, bugs: Mapping[str, int], dated: Iterable[str] = ()) -> None:
        versions = {name: version for name in bugs if (version := parse_version(name))}
        dated_versions = [version for name in dated if (version := parse_version(name))]
        numbered_bugs = sum(bugs[name] for name in versions)
        code_named_bugs = sum(
            count for name, count in bugs.items() if not (name in versions or is_branch_name(name))
        )
        self.has_code_names = code_named_bugs > numbered_bugs

        prefixes: Counter[str] = Counter()
        variants: Counter[str] = Counter()
        for name, version in versions.items():
            prefixes[version.prefix] += bugs[name]
            variants[version.variant] += bugs[name]
        self._own_prefixes = own_names(product) | _usual(prefixes)
        # Tags may all carry a word that the tracker leaves out, as `httpd-2.4.1` does.
        unmatched = _usual(Counter(version.prefix for version in dated_versions)) - set(prefixes)
        if not any(version.prefix in self._own_prefixes for version in dated_versions):
            self._own_prefixes |= unmatched
        self._own_variants = {""} | _usual(variants)
        spellings: Counter[str] = Counter()
        for name, version in sorted(versions.items()):
            if version.prefix in self._own_prefixes:
                spellings[split_at_number(name)[0]] += bugs[name]
        self._usual_spelling = max(spellings, key=spellings.__getitem__, default=None)
        self._dotted_lines = {
            version.line
            for version in [*versions.values(), *dated_versions]
            if len(version.numbers) > 1 and version.prefix in self._own_prefixes
        }

    def place(self, name: str) -> Place | None:
        """The name's line; None for a branch, or for a moving target such as `1.x`."""
        version = parse_version(name)
        if version is None:
            return Place(name) if self.has_code_names and not is_branch_name(name) else None
        if version.variant not in self._own_variants or self.is_moving_target(name):
            return None
        has_one_number = len(version.numbers) == 1
        if version.prefix not in self._own_prefixes:
            if has_one_number:
                return None
            return Place(f"{version.prefix} {version.line}", version.prefix, version)
        if has_one_number and f"{version.line}.0" in self._dotted_lines:
            return Place(f"{version.line}.0", None, version)
        return Place(version.line, None, version)

    def is_moving_target(self, name: str) -> bool:
        """Whether the name spans several lines, as `1.x` does beside 1.1 and 1.2."""
        version = parse_version(name)
        if version is None or not version.is_wildcard or len(version.numbers) > 1:
            return False
        return any(line.startswith(f"{version.line}.") for line in self._dotted_lines)

    def as_in_tracker(self, name: str) -> str:
        """A tag of the product's as its bugs would spell it: `Release 2.3.5` for `rel/v2.3.5`."""
        place = self.place(name)
        if self._usual_spelling is None or not place or not place.version or place.family:
            return name
        _, from_number_on = split_at_number(name)
        return self._usual_spelling + from_number_on

    def identity(self, name: str) -> Identity:
        """Equal for the spellings of one release, as `Release 2.3`, `2.3.0` and `rel/v2.3.0`."""
        place = self.place(name)
        if place is None or place.version is None or place.version.is_wildcard:
            return name.strip().casefold()
        return place.family, place.version.order


def own_names(product: str) -> set[str]:
    """The prefixes that are surely the product's: none, its name, or that without its owner's."""
    names = ("", product, product.rpartition("/")[2])
    return {" ".join(re.findall(r"[^\W_]+", name.lower())) for name in names}


def is_same_release(one: str, other: str, product: str, *, or_preview: bool = False) -> bool:
    """Whether two names surely spell one release of the product, as `Go1.8` and `1.8.0` do.

    With `or_preview`, `one` may also be a pre-release of `other`, as `1.8rc1` is.
    """
    first, second = parse_version(one), parse_version(other)
    if first is None or second is None or first.is_wildcard or second.is_wildcard:
        return one.casefold() == other.casefold()
    prefixes = {first.prefix, second.prefix}
    if first.variant != second.variant or (len(prefixes) > 1 and prefixes - own_names(product)):
        return False
    if or_preview and first.is_prerelease and not second.is_prerelease:
        return first.order[0] == second.order[0]
    return first.order == second.order


def usual_spellings(product: str, bugs: Mapping[str, int]) -> dict[str, str]:
    """For each name that differs from another only by `v` or the product's name, the one to use.

    Of `go1.7.1` and `1.7.1`, it is the one that is spelt as more of all the product's bugs are.
    """
    own = own_names(product)
    leads: Counter[str] = Counter()
    by_number: dict[str, dict[str, str]] = defaultdict(dict)
    for name, count in sorted(bugs.items()):
        lead, number = split_at_number(name)
        words = " ".join(re.findall(r"[^\W_]+", lead.lower()))
        if parse_version(name) and (
            words == "v" or words in own or words.removesuffix(" v") in own
        ):
            leads[lead] += count
            by_number[number][lead] = name
    return {
        name: usual
        for names in by_number.values()
        for usual in [names[max(names, key=leads.__getitem__)]]
        for name in names.values()
        if name != usual
    }


def _usual(counts: Counter[str]) -> set[str]:
    """The commonest word, if it is common enough."""
    words = Counter({word: count for word, count in sorted(counts.items()) if word and count})
    return {word for word, count in words.most_common(1) if count >= _USUAL_SHARE * counts.total()}
