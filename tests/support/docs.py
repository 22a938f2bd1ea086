"""Reads the docs' pages, and does what they say."""

import json
import re
import shlex
import tomllib
from datetime import date
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, *languages):
    """The language and the text of each such fenced block."""
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text("utf-8"))
    return [(language, text) for language, text in found if language in languages]


def follow(page, faultcast, addresses=()):
    """Runs the page's commands and adds its settings, in order. What it shows must be printed."""
    for language, text in blocks(page, "sh", "console", "toml"):
        for address in addresses:
            text = text.replace(*address)
        if language == "toml":
            _configure(tomllib.loads(text))
            continue
        steps = text.splitlines() if language == "sh" else re.split(r"(?m)^\$ ", text)[1:]
        result = None
        for command, _, shown in (step.partition("\n") for step in steps):
            if command == "echo $?":
                assert result.code == int(shown)
                continue
            program, *words = shlex.split(command, comments=True)
            assert program == "faultcast"
            result = faultcast(*words)
            assert result.code in ((0, 2) if words[0] == "check" else (0,)), (command, result.err)
            assert is_shown_in(shown, result.out), f"{command}\n{result.out}"


def is_shown_in(shown, printed):
    """Whether its parts are printed in that order. `...` stands for any lines."""
    parts = [re.escape(" ".join(part.split())) for part in re.split(r"(?m)^\.\.\.$", shown)]
    return bool(re.search(".*".join(parts), " ".join(printed.split())))


def _configure(settings):
    file = Path("faultcast.toml")
    held = tomllib.loads(file.read_text()) if file.exists() else {}
    keys = dict([*_dotted(held), *_dotted(settings)])
    file.write_text("".join(f"{key} = {value}\n" for key, value in keys.items()))


def _dotted(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f'{prefix}"{key}".')
        else:
            yield f'{prefix}"{key}"', value if isinstance(value, date) else json.dumps(value)
