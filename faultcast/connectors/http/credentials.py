"""Where an API key comes from, how it travels, and how it is kept out of every message."""

import logging
import os
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus

from faultcast.errors import FaultcastError


@dataclass(frozen=True, repr=False)
class Credentials:
    """What is added to each request to the tracker's own origin."""

    headers: Mapping[str, str] = field(default_factory=dict)
    query: Mapping[str, str] = field(default_factory=dict)


SecretLookup = Callable[[str], str | None]

_lookup: ContextVar[SecretLookup | None] = ContextVar("secret lookup", default=None)


@contextmanager
def secrets_from(lookup: SecretLookup) -> Iterator[None]:
    """Inside, a variable that the environment lacks is asked of `lookup`, by its name."""
    token = _lookup.set(lookup)
    try:
        yield
    finally:
        _lookup.reset(token)


def read_key(variable: str) -> str:
    """The API key or token in a variable. From now on it is blanked in messages."""
    key = _read_secret(variable, "the API key or token")
    if not (key.isascii() and key.isprintable()):
        raise FaultcastError(
            f"{variable} holds a line break or another character that no API key has. Set it again."
        )
    return key


def read_login(variable: str) -> str:
    """The Authorization header for the USER:PASSWORD in a variable."""
    login = _read_secret(variable, "USER:PASSWORD")
    if ":" not in login:
        raise FaultcastError(f"Set {variable} to USER:PASSWORD, with a colon between the two.")
    return basic_authorization(login)


def basic_authorization(login: str) -> str:
    """The Authorization header for USER:PASSWORD. Its secret parts are blanked in messages."""
    encoded = b64encode(login.encode(errors="surrogateescape")).decode()
    REDACTOR.hide(encoded)
    REDACTOR.hide(login.partition(":")[2])
    return f"Basic {encoded}"


def _read_secret(variable: str, what: str) -> str:
    secret = os.environ.get(variable, "").strip()
    lookup = _lookup.get()
    if not secret and lookup:
        secret = (lookup(variable) or "").strip()
    if not secret:
        block = variable.lower().replace("_", "-")
        raise FaultcastError(
            f"The environment variable {variable} is not set. Set it to {what} (under Prefect, "
            f"the Secret block `{block}` will do), or remove the setting that names it from the "
            "source to pull public bugs only."
        )
    REDACTOR.hide(secret)
    return secret


class Redactor(logging.Filter):
    """Blanks secrets in text, and in the logs of urllib3, which quote whole addresses."""

    LOGGERS = ("urllib3.connectionpool", "urllib3.connection")

    def __init__(self) -> None:
        super().__init__()
        self._spellings: tuple[str, ...] = ()

    def hide(self, secret: str) -> None:
        if not secret:
            return
        raw = secret.encode(errors="surrogateescape")
        # Secrets are never forgotten: an abandoned request may still log after its pull has ended.
        spellings = {*self._spellings, secret, quote(raw), quote_plus(raw)}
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
