"""What is said of a product as a whole."""

from datetime import timedelta
from typing import TYPE_CHECKING

from faultcast.warehouse.fetching import Row
from faultcast.words.faults import outlook_words
from faultcast.words.numbers import counted, from_to, percent
from faultcast.words.phrases import sentences

if TYPE_CHECKING:  # `status` should not wait for the models to load
    from faultcast.models.scoring import TrackRecord

_FEW_FORECASTS = 20


def product_findings(verdict: Row) -> dict[str, str]:
    """The sentences of a product's verdict, by topic."""
    findings = {
        "faults": outlook_words(verdict),
        "surprise": last_week_words(verdict) if verdict["surprise"] else None,
        "open": verdict.get("backlog_summary"),
    }
    return {topic: words for topic, words in findings.items() if words}


def last_week_words(verdict: Row) -> str:
    """Of a row of `product_verdicts` that has `last_week_faults`."""
    expected = from_to(verdict["last_week_lower_95"], verdict["last_week_upper_95"])
    return (
        f"The week of {verdict['as_of'] - timedelta(weeks=1)} had "
        f"{counted(verdict['last_week_faults'], 'fault')}, {verdict['surprise'] or 'within'} its "
        f"forecast (95 %: {expected})."
    )


def product_record_words(record: "TrackRecord | None") -> str:
    """How the 26-week forecasts of one product have fared."""
    if record is None:
        return (
            "No track record yet: this product has not had half a year of reports, 15 faults in a "
            "quarter, and then 26 weeks to test a forecast on."
        )
    ours, rule = (
        f"{factor:.2f}" for factor in (record.error_factor, record.baseline_factor("recent_rate"))
    )
    warning = None
    if record.cases < _FEW_FORECASTS:
        warning = "That is too few to go by."
    elif float(rule) < float(ours):
        warning = "So that rule has done better here."
    return sentences(
        f"Replayed on this product's past, {counted(record.cases, 'forecast')} of its next 26 "
        f"weeks missed by a factor of {ours} on average, and the 80 % intervals held "
        f"{percent(record.coverage_80)} of the outcomes.",
        f"Carrying the last 13 weeks forward missed by {rule}.",
        warning,
    )
