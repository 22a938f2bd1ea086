"""Prefect flows, thin: each runs the pipeline of its name in `faultcast.pipelines.commands`."""

import os
from urllib.request import getproxies_environment

_LOOPBACK = ("127.0.0.1", "localhost")


def _keep_loopback_from_the_proxy() -> None:
    """Adds loopback to `no_proxy`: Prefect would send its calls to a local server to the proxy."""
    proxies = getproxies_environment()
    exempt = [host.strip() for host in proxies.pop("no", "").split(",") if host.strip()]
    if proxies and "*" not in exempt:
        hosts = ",".join(dict.fromkeys([*exempt, *_LOOPBACK]))
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = hosts


# Prefect reads these when it is imported. A value that the user has set stands.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
_keep_loopback_from_the_proxy()
