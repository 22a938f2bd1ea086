"""Numbers and dates as a reader should see them."""

from datetime import date

_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)


def number(value: float | None) -> str:
    """Three digits, or all before the point."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def whole(value: float | None) -> str:
    return "–" if value is None else f"{value:,.0f}"


def rounded(value: float) -> float:
    """To two significant digits, which is all that an estimate of effort can bear."""
    return float(f"{value:.2g}")


def counted(value: float, noun: str, plural: str | None = None) -> str:
    """A number with its noun, as in "1 fault" and "2 faults"."""
    return f"{number(value)} {noun if value == 1 else plural or noun + 's'}"


def percent(share: float, decimals: int = 0) -> str:
    return f"{100 * share:.{decimals}f} %"


def from_to(lower: float, upper: float) -> str:
    return f"{whole(lower)} to {whole(upper)}"


def with_range(median: float, lower: float, upper: float) -> str:
    return f"{whole(median)} ({from_to(lower, upper)})"


def month_of(day: date, *, short: bool = False) -> str:
    """The month and the year: in English, as the rest of the sentence is, whatever the locale."""
    month = _MONTHS[day.month - 1]
    return f"{month[:3] if short else month} {day.year}"
