"""Where an API key comes from, how it travels, and how it is kept out of every message."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus

from faultcast.errors import FaultcastError


@dataclass(frozen=True, repr=False)
class Credentials:
    """What is added to each request to the tracker's own origin."""

    headers: Mapping[str, str] = field(default_factory=dict)
    query: Mapping[str, str] = field(default_factory=dict)


def read_key(variable: str) -> str:
    key = os.environ.get(variable, "").strip()
    if not key:
        raise FaultcastError(
            f"The environment variable {variable} is not set. Set it to the API key, or remove "
            "api_key_env from the source to pull public bugs only."
        )
    if not (key.isascii() and key.isprintable()):
        raise FaultcastError(
            f"{variable} holds a line break or another character that no API key has. Set it again."
        )
    return key


class Redactor(logging.Filter):
    """Blanks secrets in text, and in the logs of urllib3, which quote whole addresses."""

    LOGGERS = ("urllib3.connectionpool", "urllib3.connection")

    def __init__(self) -> None:
        super().__init__()
        self._spellings: tuple[str, ...] = ()

    def hide(self, secret: str) -> None:
        # Secrets are never forgotten: an abandoned request may still log after its pull has ended.
        spellings = {*self._spellings, secret, quote(secret), quote_plus(secret)}
        self._spellings = tuple(sorted(spellings, key=len, reverse=True))
        for name in self.LOGGERS:
            logging.getLogger(name).addFilter(self)

    def redact(self, text: str) -> str:
        for spelling in self._spellings:
            text = text.replace(spelling, "[redacted]")
        return text

    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = self.redact(record.getMessage()), None
        return True


REDACTOR = Redactor()
