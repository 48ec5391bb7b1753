"""Choose what to record: a greedy cover of diphones, syllables and triphones (Javiss 4)."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from torchtts.data.phone_set import PhoneSet, Pronunciation
from torchtts.nn.log_linear import code

LEVELS = {"diphones": 10.0, "syllables": 1.0, "triphones": 1.0}  # Each level of tokens, and its weight.
SECONDS_A_PHONE = 0.083
SECONDS_A_PROMPT = 0.4  # The silence at its ends.
LONGEST_PROMPT = 15.0  # Seconds. Longer prompts are hard to read without a slip.

_LEVEL_SHARES = (0.6, 0.15, 0.25)  # Of the whole score in `common_first`, in the order of LEVELS.
_WHOLE_SCORE = 1e6  # Large, so that late scores stay well above _TIE.
_TIE = 1e-9  # Scores that differ by less are equal.

# What ends after a phone or a syllable.
_NOTHING = 0
_SYLLABLE = 1
_WORD = 2
_PHRASE = 3
_ENDINGS = 4
_PHONE_CODES = 2048  # More than any phone set has phones, with and without stress, times _ENDINGS.

Words = Sequence[Pronunciation]
Numbers = NDArray[np.int64]


def built_in_script(part: Literal["script", "more", "everyday", "replies"] = "script") -> list[str]:
    """Our own English prompts: a first quarter of an hour, the rest of the hour, daily phrases, or short replies."""
    return (Path(__file__).parent / "data" / f"{part}.txt").read_text("utf-8").splitlines()


def spoken_seconds(words: Words) -> float:
    return SECONDS_A_PROMPT + SECONDS_A_PHONE * sum(map(len, words))


@dataclass
class Cover:
    """Which tokens (diphones, syllables and triphones) each sentence has, and what each token is worth.

    Attributes:
        tokens: each sentence's distinct tokens, one sentence after another.
        bounds: (sentences + 1,) where each sentence starts in `tokens`.
        levels: each token's place in `LEVELS`.
        scores: each token's score.
    """

    tokens: Numbers
    bounds: Numbers
    levels: Numbers
    scores: NDArray[np.float64]

    @classmethod
    def of(cls, sentences: Sequence[Words], phone_set: PhoneSet) -> "Cover":
        """A rare token scores up to twice its level's weight: score = 2 * weight / (1 + count / mean count)."""
        tokens = []
        owners = []
        levels: list[int] = []
        scores = []
        for level, (found, weight) in enumerate(zip(_occurrences(sentences, phone_set), LEVELS.values(), strict=True)):
            _, numbers, counts = np.unique(found.codes, return_inverse=True, return_counts=True)
            tokens.append(numbers + len(levels))
            owners.append(found.sentences)
            scores.append(weight * 2 / (1 + counts / counts.mean()))
            levels += [level] * len(counts)
        # One number for each pair of a sentence and a token, so that one sort groups them and finds repeats.
        pairs = np.sort(np.concatenate(owners) * len(levels) + np.concatenate(tokens))
        distinct = pairs[np.diff(pairs, prepend=-1) > 0]
        bounds = np.searchsorted(distinct // len(levels), np.arange(len(sentences) + 1))
        return cls(distinct % len(levels), bounds, np.array(levels), np.concatenate(scores))

    def tokens_of(self, sentence: int) -> Numbers:
        return self.tokens[self.bounds[sentence] : self.bounds[sentence + 1]]

    def common_first(self) -> "Cover":
        """Scored for a short script, which cannot hold every token: the commoner a token is, the more it counts."""
        scores = np.sqrt(np.bincount(self.tokens, minlength=len(self.levels)))
        level_scales = np.array(_LEVEL_SHARES) / np.bincount(self.levels, scores)
        return replace(self, scores=_WHOLE_SCORE * scores * level_scales[self.levels])

    def choose(
        self, seconds: Sequence[float], budget: float, recorded: Iterable[int] = (), repeat_worth: float = 0.0
    ) -> list[int]:
        """Sentences that last at most `budget` seconds in all, each the best for its length at its turn.

        Each time that a token is covered, its score is multiplied by `repeat_worth`. The search is lazy: scores only
        fall, so a sentence that still leads once its score is brought up to date is the best.
        """
        scores = self.scores.copy()
        done = set(recorded)
        for sentence in done:
            scores[self.tokens_of(sentence)] *= repeat_worth
        first_scores = np.add.reduceat(scores[self.tokens], self.bounds[:-1]) / np.array(seconds)
        queue = [(-score, sentence) for sentence, score in enumerate(first_scores.tolist()) if sentence not in done]
        heapq.heapify(queue)
        chosen = []
        while queue:
            _, sentence = heapq.heappop(queue)
            if seconds[sentence] > budget:
                continue
            score = float(scores[self.tokens_of(sentence)].sum()) / seconds[sentence]
            if queue and score < -queue[0][0] - _TIE:
                heapq.heappush(queue, (-score, sentence))
            else:
                chosen.append(sentence)
                scores[self.tokens_of(sentence)] *= repeat_worth
                budget -= seconds[sentence]
        return chosen

    def coverage(self, sentences: Iterable[int]) -> dict[str, tuple[int, int]]:
        """For each level, how many tokens these sentences have, and how many there are."""
        is_covered = np.zeros(len(self.levels), bool)
        for sentence in sentences:
            is_covered[self.tokens_of(sentence)] = True
        counts = {}
        for level, name in enumerate(LEVELS):
            own = is_covered[self.levels == level]
            counts[name] = (int(own.sum()), len(own))
        return counts


class _Occurrences(NamedTuple):
    """Each time that a token of one level occurs: a number that stands for the token, and the sentence."""

    codes: Numbers
    sentences: Numbers


def _occurrences(sentences: Sequence[Words], phone_set: PhoneSet) -> list[_Occurrences]:
    """In the order of LEVELS. A diphone also tells whether a syllable or a word ends in its middle."""
    phones, syllables = _phones_and_syllables(sentences, phone_set)
    owners = phones.sentences
    plain = phones.codes // _ENDINGS
    diphones = phones.codes[:-1] * _PHONE_CODES + plain[1:]
    triphones = (plain[:-2] * _PHONE_CODES + plain[1:-1]) * _PHONE_CODES + plain[2:]
    is_diphone = owners[1:] == owners[:-1]  # No token spans two sentences.
    is_triphone = owners[2:] == owners[:-2]
    return [
        _Occurrences(diphones[is_diphone], owners[1:][is_diphone]),
        syllables,
        _Occurrences(triphones[is_triphone], owners[2:][is_triphone]),
    ]


def _phones_and_syllables(sentences: Sequence[Words], phone_set: PhoneSet) -> tuple[_Occurrences, _Occurrences]:
    pause = _with_ending(0, _WORD)
    phones: list[int] = []
    syllables: list[int] = []
    phone_ends = []
    syllable_ends = []
    for words in sentences:
        phones.append(pause)
        for word in words:
            word_phones, word_syllables = _word_codes(word, phone_set)
            phones += word_phones
            syllables += word_syllables
        phones.append(pause)
        syllables[-1] += _PHRASE - _WORD
        phone_ends.append(len(phones))
        syllable_ends.append(len(syllables))
    return _in_sentences(phones, phone_ends), _in_sentences(syllables, syllable_ends)


def _in_sentences(codes: list[int], ends: list[int]) -> _Occurrences:
    return _Occurrences(np.array(codes), np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0)))


@lru_cache(maxsize=200_000)
def _word_codes(word: Pronunciation, phone_set: PhoneSet) -> tuple[list[int], list[int]]:
    """A number for each phone with its stress, and for each syllable. Both tell what ends after them."""
    phone_codes = []
    syllable_codes = []
    syllables = phone_set.syllabify(word)
    for number, syllable in enumerate(syllables, 1):
        ending = _WORD if number == len(syllables) else _SYLLABLE
        syllable_codes.append(_with_ending(code(" ".join(syllable)), ending))
        for place, phone in enumerate(syllable, 1):
            with_stress = 2 * phone_set.index[phone] + phone.endswith(("1", "2"))
            phone_codes.append(_with_ending(with_stress, ending if place == len(syllable) else _NOTHING))
    return phone_codes, syllable_codes


def _with_ending(number: int, ending: int) -> int:
    return number * _ENDINGS + ending
