"""Which encoding a text file is in: the one it marks, UTF-8, or a code page that reads well."""

import codecs
import logging
import re
from pathlib import Path
from typing import TextIO

from faultcast.connectors.files.roles import quoted
from faultcast.errors import FaultcastError

log = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]* encoding=["']([\w.-]+)["']""")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950")
_LETTER = "[À-ÏÑ-ÖØ-Üß-ïñ-öø-üœŒ]"
_SIGN = "[‘’“”„–—…•€£°µ©®™«»§×\u00a0]"
# Western text has an accent here and there; other scripts read as Western have nothing else.
_WESTERN = re.compile(
    rf"(?!.*{_LETTER}{{3}})(?!{_LETTER}{{2}}$)(?!.*[a-z][À-Ü])[¿¡]?(?:[!-~]|{_LETTER}|{_SIGN})+"
)
_SAMPLE_WORDS = 2_000
_DIFFERENT_BYTES_TO_GUESS = 12
_STRAYS_AS_WESTERN = "faultcast_cp1252"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAYS_AS_WESTERN, _as_western)


def open_text(path: Path, encoding: str | None) -> TextIO:
    """Open a file as text. Bytes that nothing explains become surrogates, see `undecoded`."""
    with path.open("rb") as file:
        start = file.read(4096)
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    encoding = encoding or _declared(start)
    if encoding and not marked and not start.startswith(codecs.BOM_UTF8):
        try:
            wide = _unmarked_utf16(start) if codecs.lookup(encoding).name == "utf-16" else None
            return path.open(encoding=wide or encoding, newline="")
        except LookupError:
            raise FaultcastError(
                f"--encoding {quoted(encoding)} is not known. Try {', '.join(_CODE_PAGES)}."
            ) from None
    if wide := marked or _unmarked_utf16(start):
        return path.open(encoding=wide, newline="")
    if start.count(0) > len(start) / 4 or len(re.findall(rb"[\1-\10]", start)) > 40:
        raise FaultcastError("it is not text. Save it as CSV, JSON, xlsx or Parquet.")
    name, errors = _guess(path)
    return path.open(encoding=name, errors=errors, newline="")


def _declared(start: bytes) -> str | None:
    """The code page that XML names. Editors change a file to or from Unicode and leave the name."""
    found = _XML_DECLARATION.match(start)
    try:
        name = codecs.lookup(found[1].decode()).name if found else None
    except LookupError:
        return None
    return None if name is None or name.startswith(("utf", "ascii")) else name


def undecoded(value: str, place: str) -> FaultcastError:
    """The refusal for a needed value whose code page could not be told."""
    raw = value.encode("utf-8", "surrogateescape" if _is_escaped(value) else "replace")
    readings = [
        f"{name} gives {quoted(text[:20])}"
        for name in _CODE_PAGES
        if "\ufffd" not in (text := raw.decode(name, "replace"))
    ]
    return FaultcastError(
        f"{place} is not UTF-8, and its code page is not clear. Name it with --encoding "
        f"({'; '.join(readings) or ', '.join(_CODE_PAGES)}), or save the file as UTF-8."
    )


def _is_escaped(value: str) -> bool:
    return not re.search("[\ud800-\udc7f\udd00-\udfff]", value)


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(path: Path) -> tuple[str, str]:
    words = _words_that_are_not_utf8(path)
    if not words:
        return "utf-8-sig", "surrogateescape"
    western = [word.decode("utf-8", _STRAYS_AS_WESTERN) for word in words]
    if sum(bool(_WESTERN.fullmatch(word)) for word in western) >= 0.9 * len(words):
        _say_guess("cp1252", western[0])
        return "utf-8-sig", _STRAYS_AS_WESTERN
    if best := _clear_winner(b" ".join(words)):
        _say_guess(best, words[0].decode(best, "replace"))
    return best or "utf-8-sig", "surrogateescape"


def _clear_winner(sample: bytes) -> str | None:
    """The code page in which the sample reads well, if it reads clearly worse in every other."""
    if sum(byte > 127 for byte in set(sample)) < _DIFFERENT_BYTES_TO_GUESS:
        return None
    from charset_normalizer import from_bytes

    best, *others = [*from_bytes(sample, cp_isolation=list(_CODE_PAGES))] or [None]
    if best is None or best.chaos > 0.1:
        return None
    rivals = [
        other
        for other in others
        if other and other.chaos < best.chaos + 0.05 and other.coherence > best.coherence - 0.2
    ]
    return None if rivals else best.encoding


def _say_guess(encoding: str, example: str) -> None:
    log.warning(
        "Text that is not UTF-8 was read as %s, as in %s. If that looks wrong, give --encoding.",
        encoding,
        quoted(example),
    )


def _words_that_are_not_utf8(path: Path) -> list[bytes]:
    words: dict[bytes, None] = {}
    with path.open("rb") as file:
        while len(words) < _SAMPLE_WORDS and (block := file.read(1 << 18)):
            block += file.readline(1 << 20)
            if not _is_utf8(block):
                # A double-byte character may end in ASCII punctuation, so cut at separators only.
                pieces = (p for p in re.split(rb'[\s,;"]+', block) if not _is_utf8(p))
                words |= dict.fromkeys(piece[:200] for piece in pieces)
    return list(words)[:_SAMPLE_WORDS]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
