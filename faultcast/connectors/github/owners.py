"""Tells whose number it is, by the words that stand before it."""

import re
from collections.abc import Iterable
from enum import Enum, auto

from faultcast.models.versions import parse_version


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


SUBJECTS = _set("version versions ver release releases versión versão versione версия 版本")
# Words that name no program. Any other makes a version another thing's: "Python version".
FILLERS = _set(
    """a about affect affected affecting affects also am an and app application are as at be both
    branch bug build built by can checked command commit confirmed current currently details did do
    does encounter encountered exact experiencing found from full happen happened happening happens
    has hash have here i id if in info information installed is issue it lib library m me my
    no now number observe observed occur occurred occurs of on only optional or our output package
    paste please present problem product program project provide relevant report reported reproduce
    reproduced reproduces reproducible required revision run running s see seeing seen sha since
    software specify stable still tag test tested that the this to tried use used using v was we
    were what where which with you your"""
)
# What a product runs on. These are never taken for it, unless they are its whole name.
SURROUNDINGS = _set(
    """alpine android arch browser centos chrome chromium clang compiler cuda debian device distro
    distribution docker dotnet driver edge electron fedora firefox gcc go ios java jdk jvm kernel
    kubernetes linux mac macos mint mysql net nginx node nodejs npm operating os osx perl php pip
    platform postgres postgresql python rhel ruby runtime rust rustc safari system ubuntu win
    windows xcode yarn"""
)
# Parts of a repository's name that people leave out, or add to it: `widget-js`, Widget Server.
_AFFIXES = _set(
    """android app browser ce cli client community core desktop dotnet engine framework go io ios
    issues java js lang lib net node org php project py python rb rs ruby rust sdk server support"""
)
_EDITIONS = _set("ce cli client community core desktop engine framework js sdk server")
# What a product may call itself, or one of its parts: "Plugin version".
_KINDS = _set("action addon cli extension firmware integration mod plugin sdk theme")
_ADD_ONS = _set("adapter addon extension loader module plugin provider")
# What may stand between a name and its number: "Python version used is 3.9".
_LINKS = _set("is was used installed number v latest newest")
_ASIDE = re.compile(r"\([^()]*\)")
# A name such as `eslint-plugin-widget` or `@types/widget` is one term, and so is not `widget`.
_TERM = re.compile(r"[^\W_]+(?:[-_./][^\W_]+)*")
_MOST_TERMS = 4
_SHORTEST_PART = 4
# A number whose first part is this much above every release's cannot be a coming release.
_MAJORS_AHEAD = 3


class Owner(Enum):
    PRODUCT = auto()  # "Widget 8.1"
    NOBODY = auto()  # "Version: 8.1"
    KIN = auto()  # "Acme 8.1" in acme/widget: a part of its name, or what kind of thing it is
    STRANGER = auto()  # "Gizmo 8.1"
    SURROUNDINGS = auto()  # "Ubuntu 22.04"


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", _ASIDE.sub(" ", text).casefold())


class Product:
    """What a repository's product is called, and which numbers it has released."""

    def __init__(
        self, repository: str, names: Iterable[str] = (), tags: Iterable[str] = ()
    ) -> None:
        owner, _, name = repository.rpartition("/")
        parts = words_of(name)
        telling = [word for word in parts if word not in _AFFIXES]
        spellings = [parts, telling, words_of(repository), *map(words_of, names)]
        if not telling and SURROUNDINGS.isdisjoint(parts):  # acme/core is called Acme
            spellings += [words_of(owner), [re.sub(r"-?js$", "", owner.casefold())]]
        self._kin = set(words_of(repository))
        if len(parts) > 1 and parts[1] in _ADD_ONS:  # in gizmo-plugin-sql, Gizmo is another program
            spellings += [parts[1:], parts[1:2], [*parts[2:], parts[1]]]
            self._kin = set()
        self._surroundings = (SURROUNDINGS - self._kin) | set(() if self._kin else parts[:1])
        self._name = "".join(parts)
        self._names = {"".join(spelling) for spelling in spellings} - {""}
        self._released = {v.order[0] for tag in tags if (v := parse_version(tag))}

    def is_called(self, name: str) -> bool:
        return "".join(words_of(name)) in self._names

    def has_released(self, name: str) -> bool:
        version = parse_version(name)
        return version is not None and version.order[0] in self._released

    def could_release(self, name: str) -> bool:
        """Whether the number is not far beyond its releases, if any are known."""
        version = parse_version(name)
        if version is None or not self._released:
            return True
        return version.numbers[0] <= max(self._released)[0] + _MAJORS_AHEAD

    def owner_of_label(self, label: str) -> Owner:
        """Whose version a heading or a field's label asks for.

        All of its words count, but for what it asks besides: "Version and where you got it".
        """
        label = re.sub(r"(?<=version) (?:and|&) .*", "", label, flags=re.IGNORECASE)
        words = [word for word in words_of(label) if not word.isdecimal()]
        asked = [word for word in words if word not in SUBJECTS]
        named = [word for word in asked if word not in FILLERS or word in self._kin]
        bare = [word for word in named if word not in _EDITIONS]
        if any("".join(each) in self._names for each in (asked, named, bare, dict.fromkeys(named))):
            return Owner.PRODUCT
        if FILLERS.issuperset(named):
            return Owner.NOBODY
        if not self._surroundings.isdisjoint(named):
            return Owner.SURROUNDINGS
        if named == ["cli"] and self._name.endswith("cli"):
            return Owner.PRODUCT
        return Owner.KIN if all(map(self._is_part_of_name, named)) else Owner.STRANGER

    def _is_part_of_name(self, word: str) -> bool:
        is_an_end = self._name.startswith(word) or self._name.endswith(word)
        return word in self._kin or word in _KINDS or (is_an_end and len(word) >= _SHORTEST_PART)

    def owner_in_text(self, before: str) -> Owner:
        """Whose number follows these words of a sentence, or of a program's output."""
        terms = _TERM.findall(_ASIDE.sub(" ", before).casefold())
        while terms and (terms[-1] in SUBJECTS or terms[-1] in _LINKS):
            terms.pop()
        if not terms:
            return Owner.NOBODY
        terms[-1] = re.sub(r"[-_](?:version|v)$", "", terms[-1])
        without_edition = terms[:-1] if terms[-1] in _EDITIONS else terms
        for each in (terms, without_edition):
            if any(self.is_called(" ".join(each[-n:])) for n in range(1, _MOST_TERMS + 1)):
                return Owner.PRODUCT
        is_near_surroundings = not self._surroundings.isdisjoint(words_of(before))
        if terms[-1] in FILLERS and terms[-1] != "build":
            return Owner.STRANGER if is_near_surroundings else Owner.NOBODY
        return Owner.SURROUNDINGS if is_near_surroundings else self.owner_of_label(terms[-1])
