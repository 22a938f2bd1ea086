"""Prefect flows, thin: each runs the pipeline of its name in `faultcast.pipelines.commands`."""

import os

# Prefect reads these when it is imported. A value that the user has set stands.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
