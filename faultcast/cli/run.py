"""`faultcast run`."""

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.running import flow_paths, quiet_prefect


def command(*, full: bool = False, common: Common = DEFAULTS) -> None:
    """The nightly flow: ingest, analyze, report.

    Parameters
    ----------
    full
        Pull everything again, to find renames and bugs that are no longer visible.
    """
    common.load().trackers()
    with quiet_prefect():
        from faultcast.flows.nightly import nightly

        nightly(**flow_paths(common), full=full)
