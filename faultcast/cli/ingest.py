"""`faultcast ingest`."""

from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.cli.running import print_pulled, run_pipeline


def command(
    *,
    source: str | None = None,
    full: bool = False,
    prefect: AsFlow = None,
    common: Common = DEFAULTS,
) -> None:
    """Pull the bugs that changed since the last pull.

    Parameters
    ----------
    source
        Pull this source alone.
    full
        Pull everything again, to find renames and bugs that are no longer visible.
    """
    common.load().trackers(source)
    print_pulled(run_pipeline("ingest", common, prefect, source=source, full=full))
