"""Pronunciations of words that the dictionary lacks."""

import json
import math
from collections.abc import Sequence
from functools import cache
from itertools import chain, pairwise

import torch
from safetensors import safe_open
from safetensors.torch import load_file
from torch import Tensor

from torchtts._support.paths import EMBEDDED
from torchtts.data.phone_set import Pronunciation
from torchtts.functional import ragged
from torchtts.nn.weights import restore
from torchtts.text.en.dictionary import usual_pronunciation
from torchtts.text.en.g2p_network import log_likelihoods
from torchtts.text.en.letter_network import LetterNetwork, Source, broad, letter_codes
from torchtts.text.en.morphology import derive

WEIGHTS = EMBEDDED / "text" / "letter_to_sound.safetensors"
_SECOND_OPINION = 0.1  # The weight of g2p-en's log likelihood beside our own. Chosen on words left out of training.
_BEAMS = 4
_LONGEST = 24  # Letters. No training word is longer, so longer ones go in pieces.
_LETTERS_AT_ONCE = 1000
_SILENT = ("AH0",)  # Stands in where the network finds no sound at all.


def guess(words: Sequence[str]) -> list[Pronunciation]:
    """The likeliest pronunciation of each word of the letters a to z. A capital first letter marks a name."""
    sources = [Source.NAME if word[:1].isupper() else Source.WORD for word in words]
    spellings = [word.lower() for word in words]
    return list(map(_preferred, spellings, guesses(spellings, sources, _BEAMS)))


@torch.no_grad()
def guesses(words: Sequence[str], sources: Sequence[Source], count: int) -> list[list[Pronunciation]]:
    """Up to `count` different pronunciations of each lower-case word, the likeliest first."""
    pieces = [[(piece, source) for piece in _pieces(word)] for word, source in zip(words, sources, strict=True)]
    distinct = list(dict.fromkeys(piece for own in pieces for piece in own))
    found: dict[tuple[str, Source], list[Pronunciation]] = {}
    for group in ragged.buckets([len(letters) for letters, _ in distinct], _LETTERS_AT_ONCE):
        batch = [distinct[index] for index in group]
        found |= zip(batch, _search(batch, count), strict=True)
    results = []
    for own in pieces:
        wholes = (tuple(chain(*parts)) for parts in zip(*(found[piece] for piece in own), strict=True))
        results.append(list(dict.fromkeys(filter(None, wholes))) or [_SILENT])
    return results


def _preferred(word: str, candidates: list[Pronunciation]) -> Pronunciation:
    """What the word's known parts give, if the network finds that plausible too. Or else the network's best."""
    derived = derive(word, usual_pronunciation)
    plausible = {broad(" ".join(own)) for own in candidates}
    return derived if broad(" ".join(derived)) in plausible else candidates[0]


def _pieces(word: str) -> list[str]:
    count = math.ceil(len(word) / _LONGEST)
    cuts = [len(word) * piece // count for piece in range(count + 1)] if word else []
    return [word[start:end] for start, end in pairwise(cuts)]


def _search(batch: list[tuple[str, Source]], width: int) -> list[list[Pronunciation]]:
    words, sources = zip(*batch, strict=True)
    chances = _network().search(letter_codes(words), torch.tensor(sources, device="cpu"), width)
    candidates = [list(map(_phones, beams)) for beams in _with_one_main_stress(chances).tolist()]
    own_scores = chances.logsumexp(-1).sum(-1)
    scores = own_scores + _SECOND_OPINION * log_likelihoods(words, candidates)
    ranks = scores.argsort(dim=1, descending=True, stable=True).tolist()
    return [[own[beam] for beam in order] for own, order in zip(candidates, ranks, strict=True)]


def _phones(sounds: list[int]) -> Pronunciation:
    """From the network's sound for each letter, which run from the last letter to the first."""
    return tuple(" ".join(_network().sounds[sound] for sound in reversed(sounds)).split())


def _with_one_main_stress(chances: Tensor) -> Tensor:
    """The best sounds (..., letters) by `chances` (..., letters, sounds), of which just one has the main stress."""
    is_main = torch.tensor(["1" in sound for sound in _network().sounds], device=chances.device)
    main = chances.masked_fill(~is_main, -torch.inf).max(-1)
    other = chances.masked_fill(is_main, -torch.inf).max(-1)
    place = (main.values - other.values).argmax(-1, keepdim=True)
    letters = torch.arange(chances.shape[-2], device=chances.device)
    is_stressed = ((letters == place) & main.values.isfinite()) | other.values.isinf()
    return torch.where(is_stressed, main.indices, other.indices)


@cache
def _network() -> LetterNetwork:
    with safe_open(WEIGHTS, "pt") as file:
        sounds = json.loads(file.metadata()["sounds"])
    return restore(lambda: LetterNetwork(sounds), load_file(WEIGHTS))
