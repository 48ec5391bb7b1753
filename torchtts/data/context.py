"""Sentences as tensors: each phone's linguistic context, and how the caller wants it delivered."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import torch
from torch import Tensor

from torchtts.data.language import Language
from torchtts.data.phone_set import PhoneSet
from torchtts.data.utterance import BOUNDARIES, PUNCTUATION, TONES
from torchtts.functional import ragged

# The columns that models take, with how many values each has. None stands for a number that the language decides.
COLUMNS: dict[str, int | None] = {
    "phone": None,
    "stress": 3,  # Of its syllable.
    "role": 3,  # `ONSET`, `NUCLEUS` or `CODA`.
    "edge": 4,  # The bits `STARTS_WORD` and `ENDS_WORD`.
    "syllables_before": 4,
    "syllables_after": 4,
    "to_stress": 5,  # Syllables from the word's main stress, plus `AT_STRESS`.
    "tag": None,
    "function_word": None,  # 0 for any other word.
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

# A phone's role in its syllable.
ONSET = 0
NUCLEUS = 1
CODA = 2
# The bits of "edge".
STARTS_WORD = 1
ENDS_WORD = 2
AT_STRESS = 2  # The value of "to_stress" in the syllable with the main stress.


class Tune(IntEnum):
    """The intonation of a clause. A `QUESTION` falls, and a `YES_NO` question rises."""

    PLAIN = 0
    QUESTION = 1
    YES_NO = 2
    EXCLAMATION = 3


@dataclass(frozen=True, eq=False)
class Expression:
    """How a batch differs from plain statements. Every field is (batch, phones), and the flags are false in pauses.

    Attributes:
        clause: the index in its sentence of the stretch that has one tune.
        tune: that `Tune`.
        is_tail: from the clause's last accented syllable to its end.
        is_peak: in a syllable that is to stand out by its height.
        is_emphasised: in a word with `Word.emphasis`.
        is_hum: in a word such as "hmm".
        is_alone: in the only word of its sentence.
    """

    clause: Tensor
    tune: Tensor
    is_tail: Tensor
    is_peak: Tensor
    is_emphasised: Tensor
    is_hum: Tensor
    is_alone: Tensor


def column_sizes(language: Language) -> list[int]:
    """How many values each of `COLUMNS` has."""
    own = {
        "phone": len(language.phone_set),
        "tag": len(language.tags),
        "function_word": len(language.function_words) + 1,
    }
    return [size or own[name] for name, size in COLUMNS.items()]


@dataclass(frozen=True, eq=False)
class Context:
    """A padded batch. Every sentence starts and ends with a pause. `context["stress"]` is a column (batch, phones).

    Attributes:
        columns: (batch, phones, columns), see `COLUMN`.
        lengths: (batch,) phones.
        word: (batch, phones) the index in its sentence of each phone's word, or of the word before a pause.
        silence: (batch, phones) seconds that each pause lasts.
        rate, pitch, volume: (batch, phones) as in `Style`.
        rise: (batch, phones) true where a question's rise has to be made.
        is_fast: whether any `rate` is above 1, which the host knows without asking the device.
        expression: None where all is plain, and in training.
    """

    phone_set: PhoneSet
    columns: Tensor
    lengths: Tensor
    word: Tensor
    silence: Tensor
    rate: Tensor
    pitch: Tensor
    volume: Tensor
    rise: Tensor
    is_fast: bool = False
    expression: Expression | None = None

    def __getitem__(self, column: str) -> Tensor:
        return self._by_name[COLUMN[column]]

    @cached_property
    def _by_name(self) -> tuple[Tensor, ...]:
        return self.columns.unbind(-1)

    @property
    def device(self) -> torch.device:
        return self.columns.device

    @cached_property
    def mask(self) -> Tensor:
        """(batch, phones), false in the padding."""
        return ragged.length_mask(self.lengths, self.columns.shape[1])

    @cached_property
    def starts_word(self) -> Tensor:
        """(batch, phones) true at a word's first phone."""
        return (self["edge"] & STARTS_WORD) > 0

    @cached_property
    def ends_word(self) -> Tensor:
        """(batch, phones) true at a word's last phone."""
        return (self["edge"] & ENDS_WORD) > 0

    @cached_property
    def must_reach_pitch(self) -> Tensor:
        """(batch, phones) where the height carries the meaning, so the units are moved to their targets."""
        return self.rise if self.expression is None else self.rise | self.expression.is_peak

    @cached_property
    def is_sonorant(self) -> Tensor:
        """(batch, phones) true in vowels, glides, liquids and nasals."""
        return ragged.rows(ragged.constant(tuple(self.phone_set.sonorant), self.device, torch.bool), self["phone"])


def halves(values: Tensor) -> Tensor:
    """(batch, phones, ...) to (batch, half-phones, ...), by giving both halves their phone's value."""
    return torch.stack([values, values], 2).flatten(1, 2)
