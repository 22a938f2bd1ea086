"""Names, ids and lists of names, without what spreadsheets and scripts wrap them in."""

import re
import unicodedata

from faultcast.connectors.files.cells import ITEM_END, NO_VALUE

# A comma or a semicolon, unless it stands between brackets.
_BETWEEN_NAMES = re.compile(r"[,;\n](?![^()]*\))")
# A list as ClickUp writes it: [bug,billing]
_BRACKETED = re.compile(r"^\[([^\[\]]*)\]$")
_NARROW = str.maketrans("０１２３４５６７８９．", "0123456789.")
_QUOTED = r"""(?:"([^"]*)"|'([^']*)')"""
_NAME_FIELD = re.compile(rf"""["'](?:name|title)["']: ?{_QUOTED}""")


def name(text: str) -> str | None:
    """A name as its tracker has it, without the marks that keep a spreadsheet from reading it."""
    text = re.sub(r"\x1b\[[\d;]*m", "", unicodedata.normalize("NFC", text)).replace("\u00a0", " ")
    return re.sub(r"""^(?:="(.*)"|'([-+=@].*))$""", r"\1\2", text).strip() or None


def optional(text: str) -> str | None:
    """A name in a column where `---` or `null` says that there is none."""
    word = name(text)
    return None if word is None or word.casefold() in NO_VALUE else word


def version(text: str) -> str | None:
    """A version, with the wide digits and points of East Asian keyboards made ordinary."""
    return name(text.translate(_NARROW))


def optional_version(text: str) -> str | None:
    return optional(text.translate(_NARROW))


def with_decimal_point(text: str) -> str:
    """A version such as 1.10, which a spreadsheet with decimal commas saves as 1,10."""
    return re.sub(r"^(\d+),(\d+)$", r"\1.\2", text)


def keyword(text: str) -> str | None:
    """A status, a severity or the like, without wide letters or a full stop after it."""
    return optional(unicodedata.normalize("NFKC", text).rstrip(".")[:200])


def reason(text: str) -> str | None:
    """Azure DevOps' reason for a state. Under custom states it only repeats the move."""
    return None if re.match("Moved (to|out of) state ", text) else keyword(text)


def type_name(text: str) -> str | None:
    """A keyword, or Bugzilla's `---`: a bug whose type was never set is still a bug."""
    return text if text == "---" else keyword(text)


def number_as_name(text: str) -> str | None:
    """An id as its tracker writes it.

    A spreadsheet writes the id 1234 as 1234.0, 1,234 or 1.234E+03, and people write #1234.
    """
    word = optional(text)
    digits = unicodedata.normalize("NFKC", word or "")
    power = re.fullmatch(r"(?P<first>\d)[.,]?(?P<rest>\d*)[eE]\+(?P<exponent>\d\d?)", digits)
    # With fewer digits than its exponent, it was rounded.
    if power and len(power["rest"]) == int(power["exponent"]):
        return power["first"] + power["rest"]
    number = re.fullmatch(r"#?(\d+|\d{1,3}(?:[,. ']\d{3})+)(?:[.,]00?)?", digits)
    return re.sub(r"\D", "", number[1]) if number else word


def person(text: str) -> str | None:
    """Someone's name or id. Of a list in brackets, the first counts."""
    return number_as_name(next(iter(items(text)), "") if _BRACKETED.match(text) else text)


def items(text: str, *, is_joined: bool = True) -> list[str]:
    """The names in a cell that may hold several. Unless `is_joined`, a comma is part of a name."""
    if ITEM_END in text:
        found = text.split(ITEM_END)
    elif re.fullmatch(r"""\[\s*(["'{].*)?\]""", text, re.DOTALL):  # a list that a script printed
        pairs = _NAME_FIELD.findall(text) or re.findall(_QUOTED, text)
        found = [double or single for double, single in pairs]
    elif is_joined:
        found = _BETWEEN_NAMES.split(_BRACKETED.sub(r"\1", name(text) or ""))
    else:
        found = [text]
    return list(dict.fromkeys(filter(None, map(name, found))))
