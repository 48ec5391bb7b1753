"""Speak chapters a few minutes at a time, and at one loudness.

Three things go on at once: the calling thread reads the text, others speak it, and the writer's own thread encodes it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts._support.threads import overlapped
from torchtts.data.phone_set import PhoneSet
from torchtts.data.utterance import Word
from torchtts.documents import Chapter
from torchtts.io.audio import limit
from torchtts.synthesis.silences import draft_size
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.document_blocks import read_blocks
from torchtts.text.sentences import Draft

_LEAD_IN = 0.5  # Seconds of silence before a chapter.
_TAIL = 1.5  # Seconds of silence after it.
_SHORTEST_PASSAGE = 0.25  # Of the usual size. The level of a few words alone would be measured badly.
# Audiobook shops ask for an RMS level of -23 to -18 dB, and peaks below -3 dB.
_LEVEL = 10 ** (-20 / 20)
_PEAK = 10 ** (-4 / 20)  # A lossy encoder may overshoot by a decibel.
# As in ITU-R BS.1770, the level is measured over blocks, of which those 10 dB below the mean power count as pauses.
_BLOCK_SECONDS = 0.4
_GATE = 0.1
_LARGEST_GAIN = 4.0


@dataclass
class Guesses:
    """The words that no dictionary had: how often each came, and the phones that it was given."""

    counts: Counter[str] = field(default_factory=Counter)
    phones: dict[str, str] = field(default_factory=dict)

    @classmethod
    def among(cls, words: Iterable[Word], phone_set: PhoneSet) -> "Guesses":
        guessed = [word for word in words if word.origin == "guessed" and not word.text.endswith("'s")]
        phones = {word.text: " ".join(map(phone_set.written, word.phones)) for word in guessed}
        return cls(Counter(word.text for word in guessed), phones)

    def add(self, other: "Guesses") -> None:
        self.counts.update(other.counts)
        self.phones.update(other.phones)

    def as_lexicon(self) -> str:
        rows = "".join(f"{word}\t{self.phones[word]}  # {count}\n" for word, count in self.counts.most_common())
        return f"# Guessed words, with how often each occurs. Correct any, and give this file to --lexicon.\n{rows}"


class Passage(NamedTuple):
    """A stretch of a chapter, spoken.

    Attributes:
        chapter: its index among the chapters that are being spoken.
        audio: (samples,), at the standard level.
        end: the characters of the chapter's text that have been spoken with it.
    """

    chapter: int
    audio: Tensor
    end: int
    guesses: Guesses


def spoken_chapters(
    chapters: Sequence[Chapter], synthesizer: Synthesizer, markup: str | None
) -> Iterator[Iterator[Passage]]:
    """The passages of each chapter in turn. Speaking runs a few passages ahead, even into the next chapter."""

    def drafted() -> Iterator[tuple[int, list[Draft]]]:
        for index, chapter in enumerate(chapters):
            drafts = read_blocks(chapter.blocks, synthesizer.frontend, synthesizer.lexicon, markup)
            for group in _groups(drafts, synthesizer.share):
                yield index, group

    passages = overlapped(partial(_speak, synthesizer), drafted())
    for _, own in groupby(passages, lambda passage: passage.chapter):
        yield own


def narrate(
    chapter: Chapter,
    passages: Iterable[Passage],
    sample_rate: int,
    write: Callable[[Tensor], None],
    advance: Callable[[float], None],
) -> Guesses:
    """Write one chapter. `advance` is told how many more of its characters are done."""
    guesses = Guesses()
    done = 0
    write(torch.zeros(round(_LEAD_IN * sample_rate)))
    for passage in passages:
        write(passage.audio)
        guesses.add(passage.guesses)
        advance(passage.end - done)
        done = passage.end
    write(torch.zeros(round(_TAIL * sample_rate)))
    advance(len(chapter.text) - done)
    return guesses


def levelled(audio: Tensor, sample_rate: int) -> Tensor:
    """`audio` (samples,) with its speech at the standard level, whatever the share of pauses."""
    block = round(_BLOCK_SECONDS * sample_rate)
    if len(audio) < block:
        return audio
    power = torch.linalg.vector_norm(audio.unfold(0, block, block), dim=1).square() / block
    speech_power = power[power >= _GATE * power.mean()].mean()
    gain = (_LEVEL / speech_power.sqrt()).clamp(max=_LARGEST_GAIN)
    return limit(audio * (gain / _PEAK)).mul_(_PEAK)


def _speak(synthesizer: Synthesizer, job: tuple[int, list[Draft]]) -> Passage:
    chapter, drafts = job
    speech = synthesizer.speech(synthesizer.pieces(drafts) if drafts else [])
    words = [word for draft in drafts for word in draft.sentence.words]
    end = words[-1].span[1] if words else 0
    guesses = Guesses.among(words, synthesizer.runner.language.phone_set)
    return Passage(chapter, levelled(speech.audio, speech.sample_rate), end, guesses)


def _groups(drafts: Iterable[Draft], usual_size: int) -> Iterator[list[Draft]]:
    """At least one group. A full one is held back until it is sure that enough follows for another."""
    full: list[Draft] = []
    growing: list[Draft] = []
    size = 0
    for draft in drafts:
        growing.append(draft)
        size += draft_size(draft)
        if full and size > _SHORTEST_PASSAGE * usual_size:
            yield full
            full = []
        if size > usual_size:
            full = growing
            growing = []
            size = 0
    yield full + growing
