"""`faultcast backfill`."""

from datetime import date
from typing import Annotated

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.running import flow_paths, print_pulled, quiet_prefect


def command(
    *,
    source: str,
    release: Annotated[list[str] | None, Parameter(negative="")] = None,
    since: date | None = None,
    until: date | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Pull and analyse earlier releases. The nightly watermark stays as it is.

    Parameters
    ----------
    source
        The source to pull from.
    release
        A release to pull. Repeat it for several.
    since
        Pull bugs opened on or after this day (YYYY-MM-DD).
    until
        Pull bugs opened on or before this day.
    """
    common.load().trackers(source)
    with quiet_prefect():
        from faultcast.flows.backfill import backfill

        paths = flow_paths(common)
        print_pulled(backfill(**paths, source=source, releases=release, since=since, until=until))
