"""Date windows: releases that take the bugs opened from their start until the next one's."""

from datetime import date

from faultcast.config import Config
from faultcast.config.rules import ReleaseRules
from faultcast.models.releases.grouping import Naming
from faultcast.tasks.running.warnings import store_warnings
from faultcast.tasks.series.placing import place_release
from faultcast.warehouse.queries import query
from faultcast.warehouse.transaction import Transaction

_LONG_WINDOW = {"times_the_usual": 3, "fewest_others": 2}


def window_starts(product: str, dates: dict[str, date], rules: ReleaseRules) -> dict[str, date]:
    """The dates that start a window: that of each line's first final release.

    A patch, a pre-release, a side tool and a late release of an old line start none.
    """
    naming = Naming(product, dict.fromkeys(dates, 1))
    places = {name: place_release(name, naming, rules) for name in dates}
    own = {name: place for name, place in places.items() if place and place.family is None}
    finals = {
        name: place
        for name, place in own.items()
        if place.version is None or not place.version.is_prerelease
    }
    candidates = finals or own
    starts: dict[str, date] = {}
    started_lines = set()
    newest_numbers: tuple[int, ...] = ()
    for name in sorted(candidates, key=lambda name: (dates[name], name)):
        place = candidates[name]
        is_patch_of_old_line = (
            place.version is not None
            and any(place.version.numbers[2:])
            and place.version.numbers < newest_numbers
        )
        if place.line in started_lines or is_patch_of_old_line:
            continue
        starts[name] = dates[name]
        started_lines.add(place.line)
        newest_numbers = place.version.numbers if place.version else ()
    return starts


def warn_of_long_windows(tx: Transaction, config: Config) -> None:
    """Keeps a row in `data_warnings` for each last window that far outlasts the others."""
    rows = [
        {
            "source": source,
            "product": product,
            "kind": "long_window",
            "first_day": started_on,
            "message": f"{source}, {product}: the last window, {release}, has been open since "
            f"{started_on}, where the others lasted about {usual_weeks} weeks. If there have been "
            f"releases since, it holds their bugs too: add their dates to [sources.{source}].",
        }
        for source, product, release, started_on, usual_weeks in tx.con.execute(
            query("series/long_windows"), _LONG_WINDOW
        ).fetchall()
    ]
    store_warnings(tx, config, ["long_window"], rows)
