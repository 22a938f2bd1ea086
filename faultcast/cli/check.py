"""`faultcast check`: a gate for CI."""

import math
import sys
from typing import Any

import numpy as np

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import printable
from faultcast.errors import FaultcastError
from faultcast.models.forecast.decision import when_quiet
from faultcast.warehouse.queries import query
from faultcast.warehouse.store import Warehouse

NOT_THERE = 2  # an error, which settles nothing, exits with 1
_SHOWN = 10


def command(
    *,
    release: str,
    max_faults_per_week: float | None = None,
    product: str | None = None,
    source: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Exit with 0 if a release's fault rate is low enough and forecast to stay so, else with 2.

    Parameters
    ----------
    release
        Its name, as in the `releases` table.
    max_faults_per_week
        The highest four-week average that passes; by default the one in `[forecast]`.
    product
        Needed if several products have a release of that name.
    source
        Needed if several sources have one.
    """
    config = common.load()
    limit = max_faults_per_week
    if limit is None:
        limit = config.forecast.max_faults_per_week
    elif not math.isfinite(limit) or limit < 0:
        raise FaultcastError("--max-faults-per-week takes a number of 0 or more.")
    warehouse = Warehouse(config.warehouse)
    warehouse.require()
    with warehouse.read() as con:
        result = con.execute(
            query("status/release_check"),
            {"release": release, "product": product, "source": source},
        )
        names = [column[0] for column in result.description]
        found = [dict(zip(names, row, strict=True)) for row in result.fetchall()]
    row = _the_one(found, release)
    is_there, why = _judged(row, limit)
    label = " (simulated)" if row["is_simulated"] else ""
    answer = "is there" if is_there else "is not there yet"
    print(printable(f"{row['product']} {release}{label} {answer}, as of {row['as_of']}. {why}"))
    if not is_there:
        sys.exit(NOT_THERE)


def _the_one(found: list[dict[str, Any]], release: str) -> dict[str, Any]:
    if not found:
        raise FaultcastError(
            f"No release {release!r} is known. Check it, and any --product and --source, against "
            '`faultcast sql "select source, product, release from releases"`.'
        )
    if len(found) > 1:
        owners = ", ".join(f"{row['product']} ({row['source']})" for row in found[:_SHOWN])
        raise FaultcastError(
            f"{len(found)} products have a release {release!r}, among them {owners}. "
            "Choose with --product or --source."
        )
    [row] = found
    if row["is_live"] and not row["is_analysed"]:
        raise FaultcastError(f"{release!r} has no current forecast. Run `faultcast analyze` first.")
    if row["obstacle"]:
        raise FaultcastError(f"The fault rate of {release!r} cannot be judged. {row['obstacle']}")
    return row


def _judged(row: dict[str, Any], limit: float) -> tuple[bool, str]:
    if not row["is_live"]:
        return True, "It has had no fault for 26 weeks, which may also mean that its users left."
    median, lower, upper = np.array([row["medians"], row["lowers"], row["uppers"]])
    quiet = when_quiet(median, lower, upper, limit)
    seen = f"Faults a week over the last four weeks: {row['medians'][0]:g}; the limit is {limit:g}."
    caveat = "" if row["is_calibrated"] else " The forecast is uncalibrated, for want of history."
    if quiet.weeks is None:
        return False, f"{seen} It is not expected to settle within it in the coming year.{caveat}"
    if quiet.weeks:
        days = [
            "over a year away" if weeks is None else row["days"][weeks]
            for weeks in (quiet.weeks, quiet.earliest, quiet.latest)
        ]
        when = "It should stay within it from {} (80 %: {} to {}).".format(*days)
        return False, f"{seen} {when}{caveat}"
    # Forecasts rest on whole weeks, but a flood in the week under way must not pass.
    if row["faults_since"] > 4 * limit:
        return False, f"{seen} But the week under way already has {row['faults_since']}."
    if row["successor"]:
        caveat += f" Reports have moved to {row['successor']}: this is no proof of reliability."
    return True, f"{seen} It should stay within it.{caveat}"
