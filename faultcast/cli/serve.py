"""`faultcast serve`."""

from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.running import flow_paths


def command(*, port: int = 4200, common: Common = DEFAULTS) -> None:
    """Run Prefect's server, its UI and the schedule of [schedule], on loopback.

    Parameters
    ----------
    port
        The port of the UI and the API.
    """
    config = common.load()
    config.trackers()
    from faultcast.flows.serving import serve_schedule

    serve_schedule(flow_paths(common), config.schedule, port)
