"""Reads the vocabulary's files, and spells words so that they can be looked up in them."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any


@lru_cache(maxsize=1 << 14)
def plain(name: str) -> str:
    """A name without its case, spacing and punctuation: `Bug ID` and `bug_id` are one."""
    folded = unicodedata.normalize("NFKC", name[:200]).casefold().strip()
    return "".join(filter(str.isalnum, folded)) or folded


def parts(name: str) -> list[str]:
    """The words of a name, each plain: `Type: New_Feature` has three."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name[:200]).casefold())


def matcher(patterns: Iterable[str]) -> re.Pattern[str]:
    """Its `fullmatch` finds the names that fit a pattern, in any case. `*` is any text."""
    choices = [".*".join(map(re.escape, pattern.split("*"))) for pattern in patterns]
    return re.compile("|".join(choices) if choices else "(?!)", re.IGNORECASE | re.DOTALL)


@cache
def data(topic: str) -> dict[str, Any]:
    """The content of the vocabulary's file on a topic, such as `types`."""
    return tomllib.loads((files(__package__) / f"{topic}.toml").read_text(encoding="utf-8"))


def listed(entries: Mapping[str, str]) -> list[str]:
    """The plain words of one table of a file, in their order."""
    return [plain(word) for words in entries.values() for word in words.split(",")]


def by_word(tables: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    """For each plain word, the name of the table that lists it."""
    return {word: name for name, entries in tables.items() for word in listed(entries)}


@cache
def meanings(topic: str) -> dict[str, str]:
    """`by_word` for a whole file."""
    return by_word(data(topic))
