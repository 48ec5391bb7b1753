"""Speak one chapter, a few minutes at a time and at one loudness."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import torch
from torch import Tensor

from torchtts.documents import Chapter
from torchtts.io.audio import limit
from torchtts.synthesis.silences import draft_size
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.document_blocks import read_blocks
from torchtts.text.sentences import Draft

_LETTERS_AT_ONCE = {"cpu": 3000, "cuda": 50_000}
_LEAD_IN, _TAIL = 0.5, 1.5  # Seconds of silence around a chapter.
# Audiobook shops ask for an RMS level of -23 to -18 dB, and peaks below -3 dB.
_LEVEL, _PEAK = 10 ** (-20 / 20), 10 ** (-3.2 / 20)
_BLOCK_SECONDS, _GATE = 0.4, 0.1  # As in ITU-R BS.1770, blocks 10 dB below the mean power count as pauses.
_LARGEST_GAIN = 4.0


@dataclass
class Guesses:
    """The words that no dictionary had: how often each came, and the phones that it was given."""

    counts: Counter[str] = field(default_factory=Counter)
    phones: dict[str, str] = field(default_factory=dict)

    def as_lexicon(self) -> str:
        rows = "".join(f"{word}\t{self.phones[word]}  # {count}\n" for word, count in self.counts.most_common())
        return f"# Guessed words, with how often each occurs. Correct any, and give this file to --lexicon.\n{rows}"


def narrate(
    chapter: Chapter,
    synthesizer: Synthesizer,
    markup: str | None,
    write: Callable[[Tensor], None],
    advance: Callable[[float], None],
) -> Guesses:
    """`advance` is told how many more of the chapter's characters are done."""
    rate, guesses, done = synthesizer.runner.sample_rate, Guesses(), 0
    phone_set = synthesizer.runner.language.phone_set
    most = _LETTERS_AT_ONCE.get(synthesizer.device.type, _LETTERS_AT_ONCE["cuda"])
    write(torch.zeros(round(_LEAD_IN * rate)))
    for group in _groups(read_blocks(chapter.blocks, synthesizer.frontend, synthesizer.lexicon, markup), most):
        write(levelled(synthesizer.speak([group])[0].audio, rate))
        words = [word for draft in group for word in draft.sentence.words]
        for word in words:
            if word.origin == "guessed" and not word.text.endswith("'s"):
                guesses.counts[word.text] += 1
                guesses.phones[word.text] = " ".join(map(phone_set.written, word.phones))
        reached = words[-1].span[1] if words else done
        advance(reached - done)
        done = reached
    write(torch.zeros(round(_TAIL * rate)))
    advance(len(chapter.text) - done)
    return guesses


def levelled(audio: Tensor, sample_rate: int) -> Tensor:
    """`audio` (samples,) with its speech at the standard level, whatever the share of pauses."""
    block = round(_BLOCK_SECONDS * sample_rate)
    if len(audio) < block or not audio.any():
        return audio
    power = audio.unfold(0, block, block).square().mean(1)
    gain = (_LEVEL / power[power >= _GATE * power.mean()].mean().sqrt()).clamp(max=_LARGEST_GAIN)
    return limit(audio * (gain / _PEAK)) * _PEAK


def _groups(drafts: Iterable[Draft], most: int) -> Iterator[list[Draft]]:
    """The last group is never a few words alone, whose level would be measured badly."""
    waiting: list[Draft] = []
    ready: list[Draft] = []
    size = 0
    for draft in drafts:
        waiting.append(draft)
        size += draft_size(draft)
        if ready and size > most / 4:
            yield ready
            ready = []
        if size > most:
            ready, waiting, size = waiting, [], 0
    if ready or waiting:
        yield ready + waiting
