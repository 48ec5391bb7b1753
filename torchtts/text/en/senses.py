"""The homographs with their senses, and the places where grammar or a telling word leaves no doubt of the sense."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from torchtts.data.phone_set import Pronunciation
from torchtts.text.en.morphology import with_s
from torchtts.text.en.rules.tables import TABLES, word_set

TOPIC_WORDS = 16
_CUE_REACH = 4  # Tokens on each side in which a word of a sense's topic settles it.
_SUBJECT_REACH = 3  # Tokens within which a verb shows that the word before it starts a subject.
_BEFORE_PARTICIPLE = frozenset("has have had having 've be been being is was were".split())
_BEFORE_INFINITIVE = frozenset("to will 'll wo would can ca could should must do does did please".split())
_BEFORE_OBJECT = frozenset("the a an your my our their this these those it them me us all each every any".split())


@dataclass(frozen=True)
class Sense:
    """`kind` is "verb" or "other" where the part of speech tells the senses apart, or else "topic"."""

    word: str
    kind: str
    phones: Pronunciation


@dataclass(frozen=True)
class Occurrence:
    """Token `index` of a tagged and parsed sentence."""

    forms: Sequence[str]
    tags: Sequence[str]
    heads: Sequence[int]
    index: int

    @property
    def word(self) -> str:
        return self.forms[self.index].lower()

    def neighbour(self, step: int) -> str:
        """The word `step` places on, or nothing beyond the sentence."""
        return self.forms[self.index + step].lower() if 0 <= self.index + step < len(self.forms) else ""

    def tag(self, step: int) -> str:
        """The tag of that `neighbour`."""
        return self.tags[self.index + step] if 0 <= self.index + step < len(self.tags) else ""

    def topic_places(self) -> list[int]:
        """Where the nearest nouns, verbs and adjectives stand, nearest first."""
        others = sorted(range(len(self.forms)), key=lambda other: abs(other - self.index))[1:]
        return [other for other in others if self.tags[other][0] in "NVJ"][:TOPIC_WORDS]


@cache
def senses() -> dict[str, list[Sense]]:
    table: dict[str, list[Sense]] = {}
    for line in (Path(__file__).parent / "data" / "homographs.txt").read_text("utf-8").splitlines()[1:]:
        word, *readings = line.split(" | ")
        table[word] = [Sense(word, reading.split()[0], tuple(reading.split()[1:])) for reading in readings]
    return table


def evident_sense(place: Occurrence) -> Sense | None:
    """It overrules the classifier, whose encyclopedia had few instructions and few examples of some senses."""
    if place.word == "read":
        return _tense_of_read(place)
    by_kind = {sense.kind: sense for sense in senses()[place.word]}
    if "verb" in by_kind and _is_command(place):
        return by_kind["verb"]
    return _sense_of_topic(place)


def _tense_of_read(place: Occurrence) -> Sense | None:
    earlier = [form.lower() for form, tag in zip(place.forms[: place.index], place.tags, strict=False) if tag != "RB"]
    past, present = senses()["read"]
    if earlier and earlier[-1] in _BEFORE_PARTICIPLE:
        return past
    return present if earlier and earlier[-1] in _BEFORE_INFINITIVE else None


def _is_command(place: Occurrence) -> bool:
    """As in "Record your voice" and "then extract files", and not "Import duties rose"."""
    starts_clause = place.neighbour(-1) in ("", "then", "please") or (place.neighbour(-1), place.tag(-2)) == (",", "CD")
    goes_on = place.neighbour(-1) in ("and", ",") and place.tags[0] == "VB"
    following = place.neighbour(1)
    if not (starts_clause or goes_on):
        return False
    if following in _BEFORE_OBJECT:
        return True
    steps = range(1, _SUBJECT_REACH + 1)
    is_subject = any(
        place.tag(step) in ("VBD", "MD") or place.neighbour(step) in word_set("auxiliaries") for step in steps
    )
    has_object = following.isalnum() and following not in word_set("no_objects")
    return place.word in word_set("commands") and has_object and not is_subject


def _sense_of_topic(place: Occurrence) -> Sense | None:
    """The one sense, if only one, that has a word of its topic nearby."""
    near = {place.neighbour(step) for step in range(-_CUE_REACH, _CUE_REACH + 1)}
    topics = TABLES["homograph_topics"].get(place.word, ())
    cued = [sense for sense, words in zip(senses()[place.word], topics, strict=False) if near & set(words.split())]
    return cued[0] if len(cued) == 1 else None


def inflected(word: str, tag: str) -> Pronunciation:
    """The plural or third person of a homograph, such as "records", by its tag alone."""
    readings = {sense.kind: sense.phones for sense in senses().get(word[:-1], ())} if word.endswith("s") else {}
    if "verb" not in readings or "other" not in readings or word in ("houses", "mouths", "closes", "perfects"):
        return ()
    return with_s(readings["verb" if tag.startswith("V") else "other"])
