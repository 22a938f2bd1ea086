"""`faultcast backfill`."""

from datetime import date
from typing import Annotated

from cyclopts import Parameter

from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.cli.running import print_pulled, run_pipeline


def command(
    *,
    source: str,
    release: Annotated[list[str] | None, Parameter(negative="")] = None,
    since: date | None = None,
    until: date | None = None,
    prefect: AsFlow = None,
    common: Common = DEFAULTS,
) -> None:
    """Pull and analyse earlier releases. The next nightly pull starts where it would have.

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
    wanted = {"source": source, "releases": release, "since": since, "until": until}
    print_pulled(run_pipeline("backfill", common, prefect, **wanted))
