"""What holds for all the answers of a source: their track records, and what they rest on."""

from faultcast.warehouse.fetching import Row
from faultcast.words.phrases import sentences
from faultcast.words.plans import effort_basis_words, rate_words


def how_far_to_trust(notes: Row) -> dict[str, str]:
    """A paragraph for each topic that applies, from the source's row of source_notes.sql."""
    paragraphs = {
        "Faults": sentences(
            notes["forecast_record"],
            "These are reports, not defects in the code: fewer can just mean fewer users.",
        ),
        "Open": sentences(notes["line_backlog_record"], notes["backlog_record"]),
        "Lines": notes["has_lines"]
        and "A fault counts in the line of the first version that it names. What is open in an "
        "older line, or names no version, may well affect the newer lines too.",
        "Plan": notes["plan_record"],
        "Costs": notes["plan_record"] and _costs(notes),
        "Older": notes["has_missing_fixes"]
        and "Only fixes with a fix version in the tracker are counted, so a release may lack more.",
        "Stages": notes["has_inferred_stages"]
        and "Some of what has shipped is inferred from the reports, and may be wrong. Give the "
        "release dates with --releases FILE or `release_dates`.",
    }
    return {topic: words for topic, words in paragraphs.items() if words}


def _costs(notes: Row) -> str:
    assumed = (notes["assumed"] or "").split(", ")
    efforts = sorted({effort_basis_words(effort) for effort in notes["efforts"]})
    weekly_cost = None
    if "weekly_cost_days" in assumed:
        weekly_cost = (
            "Dates at the assumed cost are illustrations. It is set so that maintenance pays while "
            "a line takes over a twentieth of the past year's weekly effort on all lines."
        )
    remedy = "Set your own costs in [maintenance]." if notes["assumed"] else None
    return sentences(*efforts, weekly_cost, rate_words(notes), remedy)
