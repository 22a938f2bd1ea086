"""Says which of a list of dated names are the product's own, and which dates are out of order."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

from faultcast.models.releases.grouping import own_names
from faultcast.models.versions import Version, parse_version

# The bugs choose a family if this many name its releases, and this many times any other family's.
_FEWEST_BUGS = 3
_CLEAR_LEAD = 3
# Lower numbers that go on for this many lines, and this long, are a new numbering.
_LINES_OF_A_RESTART = 3
_TIME_OF_A_RESTART = timedelta(weeks=26)
_LEAST_YEAR = 1000


def families_of(tags: Iterable[str]) -> dict[str, dict[str, Version]]:
    """The numbered tags by the words before their numbers: `cli` for `cli-v2.0.0`."""
    families: dict[str, dict[str, Version]] = defaultdict(dict)
    for tag in tags:
        if version := parse_version(tag):
            families[version.prefix][tag] = version
    return dict(families)


def own_families(
    product: str, families: Mapping[str, Mapping[str, Version]], bugs: Mapping[str, int]
) -> set[str]:
    """The families of tags that date the product's releases. Empty if that cannot be told.

    One that has most of the releases that the bugs name is it. Failing that, so are those that bear
    no name or the product's, or else the one with which the bugs spell their versions.
    """
    if len(families) < 2:
        return set(families)
    named = [(version, count) for name, count in bugs.items() if (version := parse_version(name))]
    plain = own_names(product)
    matches: Counter[str] = Counter()
    for family, tags in families.items():
        orders = {version.order[0] for version in tags.values()}
        matches[family] = sum(
            count
            for version, count in named
            if version.order[0] in orders and (version.prefix in plain or version.prefix == family)
        )
    (best, most), (_, next_most) = matches.most_common(2)
    own = plain & families.keys()
    if best not in own and most >= max(1 if not own else _FEWEST_BUGS, _CLEAR_LEAD * next_most):
        return {best}
    spelt = Counter[str]()
    for version, count in named:
        spelt[version.prefix] += count
    return own or {family for family, _ in spelt.most_common(1) if family in families}


def lines_out_of_order(dates: Mapping[str, date]) -> dict[str, str]:
    """The first release of each line that begins after a higher line has, with that line's first.

    An old tag whose page was published late looks so, and so does a line that is kept up beside a
    newer one. Neither is the newest.
    """
    finals = [
        (day, version.order, name, version)
        for name, day in dates.items()
        if (version := parse_version(name)) and not version.is_prerelease
    ]
    firsts: dict[tuple[str, str], tuple[str, Version]] = {}
    for _, _, name, version in sorted(finals, key=lambda each: each[:3]):
        firsts.setdefault((version.prefix, version.line), (name, version))

    late: dict[str, str] = {}
    newest: dict[str, tuple[str, Version]] = {}
    run: dict[str, list[str]] = defaultdict(list)
    for (family, _), (name, version) in firsts.items():
        top_name, top = newest.get(family, (name, version))
        if version.order < top.order and not version.numbers[0] < _LEAST_YEAR <= top.numbers[0]:
            late[name] = top_name
            run[family].append(name)
            lasted = dates[name] - dates[run[family][0]]
            if len(run[family]) < _LINES_OF_A_RESTART or lasted < _TIME_OF_A_RESTART:
                continue
            for restarted in run[family]:
                del late[restarted]
        newest[family], run[family] = (name, version), []
    return late


def without_lines_of(names: Iterable[str], dates: Mapping[str, date]) -> dict[str, date]:
    """The dates of the releases that share a line with none of these."""
    lines = {_line_of(name) for name in names}
    return {name: day for name, day in dates.items() if _line_of(name) not in lines}


def _line_of(name: str) -> tuple[str, str] | None:
    version = parse_version(name)
    return (version.prefix, version.line) if version else None
