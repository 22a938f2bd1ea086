"""A configuration file for stand-in trackers."""

import json
from pathlib import Path


def configure(**sources):
    usual = {"kind": "bugzilla", "products": ["Widget"], "retries": 0, "requests_per_second": 1e6}
    lines = []
    for name, settings in sources.items():
        lines.append(f"[sources.{name}]")
        lines += [f"{key} = {json.dumps(value)}" for key, value in (usual | settings).items()]
    Path("faultcast.toml").write_text("\n".join(lines))
