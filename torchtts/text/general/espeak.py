"""Phones from eSpeak NG, word by word, although it joins and splits words as it likes."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache

from torchtts.data.phone_set import Pronunciation, without_stress
from torchtts.errors import Error, warn
from torchtts.text.general import espeak_notation, stress_marks
from torchtts.text.general.espeak_process import EspeakProcess
from torchtts.text.general.espeak_program import VOICE_NAME, installed_version
from torchtts.text.general.sources import EDITION, PhoneSource, Phrase

Groups = list[Pronunciation]  # The phones of a text, parted where eSpeak NG sees words.

_LONGEST_LINE = 300  # Bytes. It answers a longer one with several.
_MOST_REMEMBERED = 100_000  # Words.
_AFTER_LATIN = "\u0370"
_GAP_IN_WORD = re.compile(r"(?<=[-']) ")
_process = cache(EspeakProcess)


class Espeak(PhoneSource):
    """It reads whole phrases, for their weak forms and liaisons. Each word said alone shows which phones are whose."""

    def __init__(self, voice: str, version: str, edition: str = EDITION) -> None:
        if not VOICE_NAME.fullmatch(voice):
            raise Error(f'"{voice[:40]}" is not the name of an eSpeak NG voice.')
        is_first = edition == "1"
        self.description = f"eSpeak NG {version}"
        self.settings = {"phones": "espeak", "voice": voice, "version": version}
        self.reads_marks = not is_first
        self._parse = espeak_notation.parse_as_in_edition_1 if is_first else espeak_notation.parse
        self._process = _process(voice, is_first or espeak_notation.is_asked_in_ipa(voice))
        self._alone: dict[str, Groups] = {}

    def __call__(self, phrases: Sequence[Phrase]) -> list[list[Pronunciation]]:
        lines_by_phrase = [list(_lines(phrase)) for phrase in phrases]
        lines = [line for own in lines_by_phrase for line in own]
        alone = self.said_alone({word for line in lines for word in line})
        answers = iter(self._process([_text(line) for line in lines]))
        found = []
        for own in lines_by_phrase:
            words: list[Pronunciation] = []
            for line in own:
                words += _by_word(self._groups(next(answers)), [alone[word] for word in line])
            found.append(words)
        return found

    def said_alone(self, words: Collection[str]) -> dict[str, Groups]:
        """It may hold other words too."""
        version = installed_version()
        if version and version != self.settings["version"]:
            warn(f"This voice was built with {self.description}, not {version}. If words sound wrong, rebuild it.")
        known = self._alone if len(self._alone) < _MOST_REMEMBERED else {}
        new = [word for word in words if word not in known]
        for word, answer in zip(new, self._process([_text([word]) for word in new]), strict=True):
            known[word] = self._groups(answer)
            is_foreign = max(word) >= _AFTER_LATIN or not any(map(str.isalpha, word))
            if "(en)" in answer and is_foreign:  # It then names the characters in English.
                warn(f'eSpeak NG cannot read "{word[:40]}". Give its pronunciation in a lexicon.')
        self._alone = known
        return known

    def _groups(self, answer: str) -> Groups:
        parsed = (self._parse(word, self.settings["voice"]) for word in answer.split())
        return [phones for phones in parsed if phones]


def _text(line: Sequence[str]) -> str:
    """It does not follow stress marks, and they mislead its other rules."""
    return stress_marks.unmarked(_GAP_IN_WORD.sub("", " ".join(line)).rstrip("-"))


def _lines(phrase: Phrase) -> Iterator[list[str]]:
    """A letter stands alone, or it might be read as a word."""
    line: list[str] = []
    for word in phrase:
        is_too_long = len(" ".join([*line, word]).encode()) > _LONGEST_LINE
        if line and (word.isupper() or line[-1].isupper() or is_too_long):
            yield line
            line = []
        line.append(word)
    if line:
        yield line


def _by_word(groups: Groups, alone: list[Groups]) -> list[Pronunciation]:
    """Share out the phones of a line, given the `groups` into which eSpeak NG parted it and each of its words."""
    if len(groups) == len(alone) and all(len(own) == 1 for own in alone):
        return groups
    wholes = [sum(own, ()) for own in alone]
    owners = [word for word, phones in enumerate(wholes) for _ in phones]
    if not owners:
        return wholes
    said = sum(groups, ())
    expected = [without_stress(phone) for phones in wholes for phone in phones]
    matcher = SequenceMatcher(None, expected, [without_stress(phone) for phone in said], autojunk=False)
    found: list[Pronunciation] = [()] * len(alone)
    for _, first, stop, said_first, said_stop in matcher.get_opcodes():
        # The phones of a stretch that differs are spread evenly over those that were expected.
        for place in range(said_first, said_stop):
            offset = (place - said_first) * (stop - first) // (said_stop - said_first)
            nearest = max(min(first + offset, stop - 1), 0)
            found[owners[nearest]] += (said[place],)
    return [phones or whole for phones, whole in zip(found, wholes, strict=True)]
