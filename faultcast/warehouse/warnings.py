"""Reads the warnings about the data that bear on today's answers."""

from faultcast.warehouse.queries import query
from faultcast.warehouse.views import Connection


def over_current_warnings(select: str) -> str:
    """Makes a query that reads `current_warnings` whole."""
    return f"with current_warnings as (\n{query('status/current_warnings')})\nfrom ({select}\n)"


def current_warnings(
    con: Connection, product: str | None = None, source: str | None = None
) -> list[str]:
    """Their messages: all, or those that concern this product or source."""
    within = {"product": product, "source": source}
    found = con.execute(over_current_warnings(query("status/warnings")), within).fetchall()
    return [message for (message,) in found]
