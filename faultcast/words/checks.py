"""What `check` says of each of its conditions."""

from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import LINE, PRODUCT, TARGET, Subject
from faultcast.words.numbers import counted
from faultcast.words.phrases import name_of, sentences

LONG_QUIET = "It has had no fault for 26 weeks, which may also mean that its users left."
HOW_TO_RATE = (
    "Rate them in the tracker, or under [faults] name its words in severe or synonyms, or set "
    'unrated = "severe" or "mild".'
)


def answer_words(facts: Row, is_met: bool | None) -> str:
    subject = Subject.of(facts)
    name = subject.product if subject.kind is PRODUCT else name_of(subject)
    if subject.kind in (LINE, TARGET):
        name = f"{subject.kind.name.title()} {subject.name} of {subject.product}"
    label = " (simulated)" if facts["is_simulated"] else ""
    answer = {True: "passes", False: "fails", None: "cannot be judged"}[is_met]
    as_of = f", as of {facts['as_of']}" if facts["as_of"] else ""
    return f"{name}{label} {answer}{as_of}."


def rate_words(rate: Row, limit: float, outlook: str) -> str:
    """The rate of a row of check_rate.sql beside its limit, and then the `outlook`."""
    seen = (
        f"Faults a week over the last four weeks: {rate['medians'][0]:g}; the limit is {limit:g}."
    )
    caveat = None if rate["is_calibrated"] else "The forecast is uncalibrated, for want of history."
    return sentences(seen, outlook, caveat)


def settling_words(rate: Row, weeks: int | None, earliest: int | None, latest: int | None) -> str:
    """From when the rate should stay within the limit, given in weeks from now."""
    if weeks is None:
        return "It is not expected to settle within it in the coming year."
    if weeks == 0:
        return "It should stay within it."
    day, first, last = (
        "over a year away" if ahead is None else rate["days"][ahead]
        for ahead in (weeks, earliest, latest)
    )
    return f"It should stay within it from {day} (likely between {first} and {last})."


def flood_words(rate: Row) -> str:
    return f"But the week under way already has {rate['faults_since']}."


def why_quiet(rate: Row) -> str:
    if rate["successor"]:
        return f"Reports have moved to {rate['successor']}: this is no proof of reliability."
    return "Few reports can also mean few users."


def only_planned_words(faults: int | None) -> str:
    return sentences(
        "No bug has been reported against it, so it has no fault rate.",
        None if faults is None else f"Open faults that are planned for it: {faults:,}.",
        "Give --max-open or --max-open-severe to judge what is planned for it.",
    )


def open_words(count: int | None, limit: int, *, severe: bool) -> str:
    what = "Open severe faults" if severe else "Open faults"
    return f"{what}: {'unknown' if count is None else f'{count:,}'}; the limit is {limit:,}."


def unrated_words(unrated: int) -> str | None:
    if not unrated:
        return None
    return f"{counted(unrated, 'open fault has', 'open faults have')} no known severity."


def elsewhere_words(elsewhere: int) -> str | None:
    if not elsewhere:
        return None
    affect, name = ("affects", "names") if elsewhere == 1 else ("affect", "name")
    return f"Not counted: {elsewhere:,} that {affect} it too, but {name} another version first."


def other_items_words(items: int) -> str | None:
    """The open items that are planned for the subject, and that no limit counts."""
    if not items:
        return None
    are = counted(items, "open item that is no fault", "open items that are no faults")
    return f"Also planned for it, and not counted: {are}."


def shipped_words(has_shipped: bool | None, has_open: bool) -> str | None:
    """Of a target, or a release that only targets name."""
    if has_shipped:
        return "It has shipped, so what is open in it is left over." if has_open else None
    return None if has_shipped is None else "It is not known to have shipped."
