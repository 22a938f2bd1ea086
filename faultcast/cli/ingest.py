"""`faultcast ingest`."""

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.running import flow_paths, print_pulled, quiet_prefect


def command(*, source: str | None = None, full: bool = False, common: Common = DEFAULTS) -> None:
    """Pull the bugs that changed since the last pull.

    Parameters
    ----------
    source
        Pull this source alone.
    full
        Pull everything again, to find renames and bugs that are no longer visible.
    """
    common.load().trackers(source)
    with quiet_prefect():
        from faultcast.flows.ingest import ingest

        print_pulled(ingest(**flow_paths(common), source=source, full=full))
