"""Which versions are rolling lines, such as `trunk`, and not releases."""

import re

from faultcast.connectors.vocabulary.lists import data


def is_rolling(version: str) -> bool:
    patterns = data("versions")["rolling"]
    return any(re.fullmatch(pattern, version, re.IGNORECASE) for pattern in patterns)
