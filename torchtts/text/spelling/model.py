"""Letter-to-sound, stress and syllable boundaries as log-linear classifiers (Javiss 5)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor

from torchtts.data.phone_set import PhoneSet, Pronunciation
from torchtts.errors import Error
from torchtts.nn.log_linear import LogLinear, conjoin

_PARTS = ("sounds", "stress", "boundaries")
_REACH = 4  # Symbols on each side that a template may see.
# Each template is the n-gram between two offsets.
_SPANS = [(low, high) for low in (0, -1, -2) for high in (0, 1, 2)] + [(0, 3), (-3, 0), (-1, 4), (-4, 1)]


def window_features(sequences: Sequence[Sequence[int]]) -> Tensor:
    """(symbols of all the sequences, templates). No symbol is 0."""
    gap = [0] * _REACH
    flat = np.array([symbol for sequence in sequences for symbol in (*gap, *sequence)] + gap, np.int64)
    here = np.flatnonzero(flat)
    return conjoin([[flat[here + step] for step in range(low, high + 1)] for low, high in _SPANS])


def letter_codes(word: str) -> list[int]:
    return [ord(letter) - ord("a") + 1 for letter in word]


def stress_features(words: Sequence[Sequence[int]], phone_set: PhoneSet) -> Tensor:
    """(vowels of all the words, templates), for words of phone indices. Stress follows from the ending, above all."""
    rows = []
    for phones in words:
        places = [place for place, phone in enumerate(phones) if phone_set.phones[phone] in phone_set.vowels]
        padded = [0, 0, 0, *phones, 0, 0, 0]
        vowels = [0, *(phones[place] for place in places), 0]
        for number, place in enumerate(places):
            neighbours = padded[place + 2], *padded[place + 4 : place + 6]
            ends = *padded[3:6], *padded[-7:-3]
            rows.append((number, len(places) - number, *vowels[number : number + 3], *neighbours, *ends))
    if not rows:
        return torch.zeros(0, 1, dtype=torch.long, device="cpu")
    # The vowels before it and from it on, it between its neighbouring vowels, the phones around it, the word's ends.
    first, last, before, own, after, left, right, further, *rest = np.array(rows, np.int64).T
    start = rest[:3]
    end = rest[3:]
    return conjoin(
        [
            (own,),
            (own, first, last),
            (before, own, after),
            (left, own, right),
            (own, right, further, last),
            (own, after, last),
        ]
        + [(last, *end[-size:]) for size in (1, 2, 3, 4)]
        + [(first, *start[:size]) for size in (2, 3)]
    )


@dataclass
class Spelling:
    """`chunks` (classes, 2) are the phones, or zeros, that each class of `sounds` stands for."""

    phone_set: PhoneSet
    chunks: Tensor
    sounds: LogLinear
    stress: LogLinear
    boundaries: LogLinear

    @classmethod
    def load(cls, path: Path, phone_set: PhoneSet) -> "Spelling":
        try:
            return cls.unpacked(load_file(path), phone_set)
        except (OSError, KeyError, SafetensorError) as error:
            raise Error(f"{path} is not a letter-to-sound model. Train one with python -m recipes.spelling.") from error

    @classmethod
    def unpacked(cls, tensors: Mapping[str, Tensor], phone_set: PhoneSet, prefix: str = "") -> "Spelling":
        parts = (LogLinear.unpacked(tensors, f"{prefix}{name}.") for name in _PARTS)
        return cls(phone_set, tensors[f"{prefix}chunks"], *parts)

    def packed(self, prefix: str = "") -> dict[str, Tensor]:
        tensors = {f"{prefix}chunks": self.chunks}
        for name in _PARTS:
            tensors |= getattr(self, name).packed(f"{prefix}{name}.")
        return tensors

    @torch.no_grad()
    def __call__(self, words: Sequence[str]) -> list[Pronunciation]:
        """Pronounce words in lower case."""
        neutral = self.phone_set.index[self.phone_set.nearest(frozenset({"vowel", "voiced"}))]
        classes = self.sounds(window_features([letter_codes(word) for word in words])).argmax(1)
        chunks = self.chunks[classes].split([len(word) for word in words])
        phones = [own[own > 0].tolist() or [neutral] for own in chunks]
        chances = iter(self.stress(stress_features(phones, self.phone_set)).softmax(1).tolist())
        return [self._with_stress(own, chances) for own in phones]

    def _with_stress(self, phones: list[int], chances: Iterator[list[float]]) -> Pronunciation:
        """Each vowel takes the next `chances` of stress 0, 1 and 2. Just one gets the main stress."""
        names = [self.phone_set.phones[phone] for phone in phones]
        of_vowels = {place: next(chances) for place, name in enumerate(names) if name in self.phone_set.vowels}
        main = max(of_vowels, key=lambda place: of_vowels[place][1], default=None)
        for place, (unstressed, _, secondary) in of_vowels.items():
            other = "2" if secondary > unstressed else "0"
            names[place] += "1" if place == main else other
        return tuple(names)

    @torch.no_grad()
    def syllable_starts(self, words: Sequence[Sequence[int]]) -> Tensor:
        """(phones of all the words,) true where a syllable starts."""
        return self.boundaries(window_features(words)).argmax(1) == 1
