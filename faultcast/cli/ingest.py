"""`faultcast ingest`."""

from faultcast.cli.options import DEFAULTS, AsFlow, Common
from faultcast.cli.printing.counted import print_counted
from faultcast.cli.running import held_sources, print_pulled, run_pipeline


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
    config = common.load()
    config.trackers(source)
    held_before = held_sources(config)
    print_pulled(run_pipeline("ingest", common, prefect, source=source, full=full))
    for pulled_first in sorted(held_sources(config) - held_before):
        print_counted(config, pulled_first)
