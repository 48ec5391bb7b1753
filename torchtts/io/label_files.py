"""Praat TextGrids and Festival label files."""

import re
import tempfile
from bisect import bisect_right
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby, pairwise
from pathlib import Path

import torch

from torchtts.data.alignment import Alignment
from torchtts.data.phone_set import PAUSE, PhoneSet, is_vowel, without_stress
from torchtts.data.spans import Span
from torchtts.data.transcript import Transcript
from torchtts.data.utterance import Sentence
from torchtts.errors import Error
from torchtts.io.files import lines, read_text, write_text
from torchtts.io.timings import write_textgrid

_PAUSE_NAMES = ("", "PAU", "SIL", "SP", "H#")
_LAB_LINE = re.compile(r"\s*+(\d++(?:[.,]\d*+)?)\s++\d++\s++([^\s;]++)\s*+(;.*)?")  # An end, a colour and a phone.
_SHORTEST_PAUSE = 1e-4  # Seconds. A shorter gap between two words is rounding.
_MOST_OUTSIDE = 0.05  # Seconds by which labels may pass the ends of their recording.


@dataclass
class Labels:
    """`words` is empty where the file has only phones."""

    phones: list[Span]
    words: list[Span]

    @classmethod
    def of(cls, alignment: Alignment, sentence: Sentence, seconds: float, offset: float = 0.0) -> "Labels":
        """For a recording of `seconds` that starts `offset` seconds into its file."""
        inner_edges = alignment.edges.tolist()[:-1]
        edges = [round(offset + min(edge, seconds), 4) for edge in [*inner_edges, seconds]]
        phones = [Span(phone, *times) for phone, times in zip(alignment.phones, pairwise(edges), strict=True)]
        words = []
        for word, group in groupby(range(len(phones)), alignment.words.__getitem__):
            places = list(group)
            if word >= 0:
                words.append(Span(sentence.words[word].text, phones[places[0]].start, phones[places[-1]].end))
        return cls([phone for phone in phones if phone.end > phone.start], words)

    def with_pauses(self) -> "Labels":
        """With a pause wherever no phone is."""
        phones = []
        end = 0.0
        for phone in self.phones:
            if phone.start > end:
                phones.append(Span(PAUSE, end, phone.start))
            phones.append(phone)
            end = phone.end
        return Labels(phones, self.words)

    def save(self, path: Path) -> None:
        if path.suffix == ".lab":
            write_text(path, "#\n" + "".join(f"{phone.end:.4f} 125 {phone.text}\n" for phone in self.phones))
        else:
            spoken = [phone for phone in self.phones if phone.text != PAUSE]
            write_textgrid(path, {"words": self.words, "phones": spoken}, self.phones[-1].end)

    @classmethod
    def load(cls, path: Path, phone_set: PhoneSet) -> "Labels":
        tiers = _read_lab(path) if path.suffix.lower() == ".lab" else read_tiers(path)
        phones = []
        for span in tiers.get("phones", ()):
            name = _phone_named(span.text, phone_set)
            if name not in phone_set.index or not span.end >= span.start >= 0:
                raise Error(f'{path}: "{span.text}" at {span.start:.3f} s is not a known phone in order. Correct it.')
            phones.append(Span(name, span.start, span.end))
        if all(phone.text == PAUSE for phone in phones):
            raise Error(f'{path} has no phones. A TextGrid needs an interval tier named "phones".')
        return cls(phones, [word for word in tiers.get("words", ()) if word.text.upper() not in _PAUSE_NAMES])

    def alignment(self, transcript: Transcript, where: str, offset: float, seconds: float) -> Alignment:
        """These labels, with each phone given to a word of the transcript."""
        spoken = [phone for phone in self.phones if phone.text != PAUSE]
        expected = _match_phones(spoken, transcript.sentence)
        owners = [word for word, _ in expected]
        if len(self.words) == len(transcript.sentence.words):
            owners = [self._word_at((phone.start + phone.end) / 2) for phone in spoken]
        if len(set(owners)) != len(transcript.sentence.words):
            raise Error(f"{where} does not have the words of its transcript. Make the two agree, or remove the labels.")

        phones = [PAUSE]
        words = [-1]
        edges = [0.0, spoken[0].start]
        for phone, owner, (_, expected_phone) in zip(spoken, owners, expected, strict=True):
            if phone.start > edges[-1] + _SHORTEST_PAUSE and owner != words[-1]:
                phones.append(PAUSE)
                words.append(-1)
                edges.append(phone.start)
            phones.append(_with_stress(phone.text, expected_phone, transcript.phone_set))
            words.append(owner)
            edges.append(phone.end)
        if edges[1] < offset - _MOST_OUTSIDE or edges[-1] > offset + seconds + _MOST_OUTSIDE:
            raise Error(f"{where} has phones outside its recording. Correct the labels, or remove them.")
        times = (torch.tensor([*edges, offset + seconds]) - offset).clamp(0, seconds)
        return Alignment([], [*phones, PAUSE], [*words, -1], times, torch.zeros(len(phones) + 1))

    def _word_at(self, time: float) -> int:
        """The last that has started by then, or else the first."""
        return max(bisect_right(self.words, time, key=lambda word: word.start) - 1, 0)


def _match_phones(spoken: list[Span], sentence: Sentence) -> list[tuple[int, str]]:
    """For each spoken phone, the word's index and the phone of the transcript that it stands for."""
    expected = [(index, phone) for index, word in enumerate(sentence.words) for phone in word.phones]
    matcher = SequenceMatcher(
        a=[without_stress(phone) for _, phone in expected],
        b=[without_stress(phone.text) for phone in spoken],
        autojunk=False,
    )
    matches = []
    for _, first, end, first_spoken, end_spoken in matcher.get_opcodes():
        count = end_spoken - first_spoken
        for step in range(count):  # Where the two differ, the spoken phones are spread evenly over the expected.
            place = min(first + step * (end - first) // count, end - 1)
            matches.append(expected[max(place, 0)])
    return matches


def _with_stress(phone: str, expected: str, phone_set: PhoneSet) -> str:
    """A vowel that was labelled without its stress takes that of the transcript's."""
    if phone not in phone_set.vowels:
        return phone
    return phone + (expected[-1] if is_vowel(expected) else "0")


def _phone_named(name: str, phone_set: PhoneSet) -> str:
    if name in phone_set.index:
        return name
    if written := [symbol for symbol in phone_set.symbols if phone_set.written(symbol) == name]:
        return written[0]
    return PAUSE if name.upper() in _PAUSE_NAMES else phone_set.aliases.get(name.upper(), name.upper())


def _read_lab(path: Path) -> dict[str, list[Span]]:
    rows = lines(read_text(path))
    first = next((number + 1 for number, row in enumerate(rows) if row.strip() == "#"), 0)
    spans: list[Span] = []
    for number, row in enumerate(rows[first:], first + 1):
        if found := _LAB_LINE.fullmatch(row):
            start = spans[-1].end if spans else 0.0
            spans.append(Span(found[2], start, float(found[1].replace(",", "."))))
        elif row.strip():
            raise Error(f"{path}, line {number}: expected the end time, a number and the phone, as in 0.250 125 AH0.")
    return {"phones": spans}


def read_tiers(path: Path) -> dict[str, list[Span]]:
    """A TextGrid's interval tiers. Those of one speaker's words and phones are named just "words" and "phones"."""
    from praatio import textgrid

    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "labels.TextGrid")
        plain.write_text(read_text(path), "utf-8")
        try:
            tiers = textgrid.openTextgrid(str(plain), includeEmptyIntervals=True, reportingMode="silence").tiers
        except Exception as error:  # praatio raises whatever its parsing trips over.
            raise Error(f"{path} is not a TextGrid that can be read. Save it from Praat as a text file.") from error
    spans = {
        tier.name.strip(): [Span(entry.label.strip(), entry.start, entry.end) for entry in tier.entries]
        for tier in tiers
        if tier.tierType == "IntervalTier"
    }
    for kind in ("word", "phone"):  # Montreal Forced Aligner writes "anna - phones".
        names = [name for name in spans if re.fullmatch(rf"(.* - )?{kind}s?", name, re.IGNORECASE)]
        if len(names) > 1:
            raise Error(f"{path} has the tiers {' and '.join(names)}. Keep only those of the voice's speaker.")
        if names:
            spans[f"{kind}s"] = spans.pop(names[0])
    return spans
