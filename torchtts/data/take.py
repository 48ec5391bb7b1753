"""A recording with all its labels."""

from dataclasses import dataclass, field, replace

import torch
from torch import Tensor

from torchtts.data.alignment import Alignment
from torchtts.data.phone_set import PhoneSet
from torchtts.data.utterance import Sentence, phone_symbols

GAP = 0.08  # Seconds of zeros around each take in a voice's audio.
_SHORTEST_PAUSE = 0.001  # Seconds. A pause of 0 would count as none.


@dataclass
class Take:
    """One recording of a voice.

    Attributes:
        start, samples: its place in the voice's audio.
        offset: where it starts in its source file, in seconds.
        left_out: why it gives no units, or empty.
        sentence: the words as they were said.
        edges: (phones + 1,) seconds; the phones are the sentence's `segments`, pauses included.
        alignment_cost: (phones,) see `Alignment`; infinite for phones that must not be used.
        marks: glottal closures in seconds.
    """

    id: str
    text: str
    start: int
    samples: int
    offset: float = 0.0
    held_out: bool = False
    left_out: str = ""
    sentence: Sentence = field(default_factory=Sentence)
    edges: Tensor = field(default_factory=lambda: torch.zeros(0))
    alignment_cost: Tensor = field(default_factory=lambda: torch.zeros(0))
    marks: Tensor = field(default_factory=lambda: torch.zeros(0))

    @property
    def is_used(self) -> bool:
        return not self.held_out and not self.left_out

    def phone_numbers(self, phone_set: PhoneSet) -> Tensor:
        """(phones,) pauses included."""
        return torch.tensor([phone_set.index[phone] for phone in phone_symbols(self.sentence)])


def as_said(sentence: Sentence, alignment: Alignment) -> Sentence:
    """The sentence with the phones and pauses that the alignment found."""
    words = [replace(word, phones=(), pause=0.0) for word in sentence.words]
    aligned = list(zip(alignment.phones, alignment.words, alignment.edges.diff().tolist(), strict=True))
    last = 0
    for phone, word, seconds in aligned[1:-1]:  # Without the pauses at the ends.
        if word < 0:
            words[last].pause = max(round(seconds, 3), _SHORTEST_PAUSE)
        else:
            words[word].phones += (phone,)
            last = word
    return replace(sentence, words=words)
