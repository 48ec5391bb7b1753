"""Sentences as tensors: each phone's linguistic context, and how the caller wants it delivered."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import numpy as np
import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.nn.log_linear import code
from torchtts.phones import INDEX, PAUSE, PHONES, Pronunciation, is_vowel, syllabify
from torchtts.text.tagger import TAGS
from torchtts.utterance import BOUNDARIES, PUNCTUATION, TONES, Sentence, Word

# Stored models depend on every column and its coding. Change one, and this needs a new version beside the old.
VERSION = "context-1"
SMALL_WORDS = (
    "the a an of to in on at by for from with and or but as if that than i you he she it we they me him her us them my "
    "your his its our their is are was were be been am has have had do does did will would can could should not no "
    "this there what who which when where how why so all very then now up out into"
).split()
COLUMNS = {
    "phone": len(PHONES),
    "stress": 3,  # Of its syllable.
    "role": 3,  # Onset, nucleus or coda.
    "edge": 4,  # Bits: first and last in its word.
    "syllables_before": 4,
    "syllables_after": 4,
    "to_stress": 5,  # Syllables from the word's main stress, plus two.
    "tag": len(TAGS),
    "small_word": len(SMALL_WORDS) + 1,
    "accent": 3,
    "boundary": len(BOUNDARIES),
    "punctuation": len(PUNCTUATION),
    "head": 7,  # Words to its head, plus three.
    "arcs": 5,  # Dependencies that cross the end of its word.
    "phrase_before": 8,  # Words.
    "phrase_after": 8,
    "accents_before": 5,  # In the sentence.
    "accents_after": 5,
    "phrases_after": 3,
    "tone": len(TONES),
    "position": 21,  # Twentieths of the sentence.
}
# Hashes that tell whether two phones stand at the same place of the same word or syllable. No model takes them.
IDENTITIES = ("word_id", "syllable_id")
COLUMN = {name: index for index, name in enumerate((*COLUMNS, *IDENTITIES))}
LEAD_IN = 0.05

_SMALL_WORD = {word: index for index, word in enumerate(SMALL_WORDS, 1)}
_TAG = {tag: index for index, tag in enumerate(TAGS)}
_PHONE_COLUMNS = COLUMN["tag"]


@dataclass(frozen=True)
class Script:
    """A padded batch. Every sentence starts and ends with a pause.

    Attributes:
        context: (batch, phones, columns), see `COLUMN`.
        lengths: (batch,) phones.
        word: (batch, phones) the index in its sentence of each phone's word, or of the word before a pause.
        silence: (batch, phones) seconds that each pause lasts.
        rate, pitch, volume: (batch, phones) as in `Style`.
        rise: (batch, phones) true where a question's rise has to be made.
    """

    context: Tensor
    lengths: Tensor
    word: Tensor
    silence: Tensor
    rate: Tensor
    pitch: Tensor
    volume: Tensor
    rise: Tensor

    def __getitem__(self, column: str) -> Tensor:
        return self.context[..., COLUMN[column]]

    @property
    def mask(self) -> Tensor:
        """(batch, phones)."""
        return ragged.length_mask(self.lengths, self.context.shape[1])


def halves(values: Tensor) -> Tensor:
    """(batch, phones, ...) to (batch, half-phones, ...)."""
    return values.unsqueeze(2).expand(-1, -1, 2, *values.shape[2:]).flatten(1, 2)


def segments(sentence: Sentence) -> list[tuple[int, Pronunciation]]:
    """Each word's index and phones, with (-1, a pause) at both ends and after each word that has one."""
    found: list[tuple[int, Pronunciation]] = [(-1, (PAUSE,))]
    for index, word in enumerate(sentence.words):
        found.append((index, word.phones))
        if word.pause or index + 1 == len(sentence.words):
            found.append((-1, (PAUSE,)))
    return found


def write_script(sentences: Sequence[Sentence], device: torch.device, *, make_rises: bool = False) -> Script:
    """With `make_rises`, yes/no questions are described as unfinished sentences: the nearest that the voice knows."""
    phone_rows, word_rows, controls, counts, lengths = [], [], [], list[int](), []
    for sentence in sentences:
        rises = make_rises and sentence.tone == "yes-no"
        described = _describe_words(sentence, rises)
        nucleus = _nucleus(sentence) if rises else len(described)
        last, first_row = 0, len(counts)
        for place, (index, phones) in enumerate(segments(sentence)):
            last = max(index, last)
            word = sentence.words[last]
            pause = (word.pause or 0.0) if place else sentence.lead + LEAD_IN / word.style.rate
            silence = pause if index < 0 else 0.0
            phone_rows.append(_describe_phones(phones))
            word_rows.append(described[last])
            style, stage_of_rise = word.style, (index >= nucleus) + (index > nucleus)
            controls.append((last, silence, style.rate, style.pitch, style.volume, stage_of_rise))
            counts.append(len(phones))
        lengths.append(sum(counts[first_row:]))
    own = np.concatenate(phone_rows)
    context = np.concatenate(
        [own[:, :_PHONE_COLUMNS], np.repeat(word_rows, counts, 0), np.zeros_like(own[:, :1]), own[:, _PHONE_COLUMNS:]],
        1,
    )
    within = np.arange(max(lengths)) < np.array(lengths)[:, None]
    padded = np.zeros((*within.shape, len(COLUMN)), np.int64)
    padded[within] = context
    padded[..., COLUMN["position"]] = within * (20 * np.arange(max(lengths)) // (np.array(lengths)[:, None] - 1))
    delivery = np.ones((*within.shape, 6), np.float32)
    delivery[within] = np.repeat(controls, counts, 0)
    word_index, silence_lengths, rate, pitch, volume, rise = torch.from_numpy(delivery).to(device).unbind(-1)
    columns, sizes = torch.from_numpy(padded).to(device), torch.tensor(lengths, device=device)
    is_rising = (rise + (columns[..., COLUMN["to_stress"]] >= 2) >= 2) & (columns[..., COLUMN["phone"]] > 0)
    return Script(columns, sizes, word_index.long(), silence_lengths, rate, pitch, volume, is_rising)


def _nucleus(sentence: Sentence) -> int:
    """The word on which a question's rise starts: the last accented one, but among the last three."""
    accented = [index for index, word in enumerate(sentence.words) if word.accent]
    return max(0, len(sentence.words) - 3, *accented)


@lru_cache(maxsize=20_000)
def _describe_phones(phones: Pronunciation) -> np.ndarray:
    syllables = syllabify(phones)
    stresses = [next((int(phone[-1]) for phone in syllable if is_vowel(phone)), 0) for syllable in syllables]
    main = stresses.index(1) if 1 in stresses else 0
    rows: list[tuple[int, ...]] = []
    word_id = code(" ".join(phones))
    for number, (syllable, stress) in enumerate(zip(syllables, stresses, strict=True)):
        nucleus = next((place for place, phone in enumerate(syllable) if is_vowel(phone)), 0)
        counted = min(number, 3), min(len(syllables) - 1 - number, 3), max(-2, min(number - main, 2)) + 2
        for place, phone in enumerate(syllable):
            role, edge = (place >= nucleus) + (place > nucleus), (not rows) + 2 * (len(rows) + 1 == len(phones))
            rows.append(
                (INDEX[phone], stress, role, edge, *counted, word_id + len(rows), code(" ".join(syllable)) + place)
            )
    return np.array(rows, np.int64)


def crossing_arcs(words: Sequence[Word]) -> list[int]:
    """For each word, how many dependencies pass between it and the next."""
    change = [0] * len(words)
    for index, word in enumerate(words):
        if word.head >= 0:
            change[min(index, word.head)] += 1
            change[max(index, word.head)] -= 1
    return list(accumulate(change))


def _describe_words(sentence: Sentence, as_unfinished: bool) -> list[tuple[int, ...]]:
    words, phrases = sentence.words, sentence.phrases
    arcs, accents = crossing_arcs(words), list(accumulate((bool(word.accent) for word in words), initial=0))
    # Read speech has few questions and exclamations, and those that fall end as statements do.
    tone = TONES.index("yes-no") if sentence.tone == "yes-no" and not as_unfinished else 0
    rows: list[tuple[int, ...]] = []
    for number, phrase in enumerate(phrases):
        for place, word in enumerate(phrase):
            index, goes_on = len(rows), sentence.tone == "open" or as_unfinished
            is_last = index + 1 == len(words)
            mark = ("," if goes_on else ".") if is_last else word.punctuation
            boundary = "L-H%" if is_last and as_unfinished else word.boundary or ""
            rows.append(
                (
                    _TAG.get(word.pos, 0),
                    _SMALL_WORD.get(word.text, 0),
                    word.accent or 0,
                    BOUNDARIES.index(boundary),
                    PUNCTUATION.index(mark),
                    max(-3, min(word.head - index, 3)) + 3 if word.head >= 0 else 3,
                    min(arcs[index], 4),
                    min(place, 7),
                    min(len(phrase) - 1 - place, 7),
                    min(accents[index], 4),
                    min(accents[-1] - accents[index + 1] + 2 * goes_on, 4),
                    min(len(phrases) - 1 - number + goes_on, 2),
                    tone,
                )
            )
    return rows
