"""Phrase breaks, pauses, accents and the speaker's own pronunciations, from text (Toshiba 2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from torch import Tensor

from torchtts.nn.log_linear import LogLinear, code, conjoin
from torchtts.phones import Pronunciation
from torchtts.prosody.script import SMALL_WORDS, crossing_arcs
from torchtts.utterance import Sentence, Word

NO_BREAK, BREAK, PAUSE = range(3)
# Seconds of pause after a mark, where the speaker gives too few examples.
PAUSES = {"": 0.12, ",": 0.18, "(": 0.18, "-": 0.25, ";": 0.3, ":": 0.3, "...": 0.45, ".": 0.3, "?": 0.3, "!": 0.3}
SENTENCE_PAUSE, PARAGRAPH_PAUSE = 0.3, 0.5
_LONGEST_PHRASE = 14
_SMALL_WORDS = frozenset(SMALL_WORDS)


def word_features(sentences: Sequence[Sentence]) -> Tensor:
    """(words of all the sentences, templates)."""
    rows = []
    for sentence in sentences:
        words, arcs, since = sentence.words, crossing_arcs(sentence.words), 0
        names = ["", *(word.text if word.text in _SMALL_WORDS else word.pos for word in words), ""]
        until = [0] * len(words)
        for index in range(len(words) - 2, -1, -1):
            until[index] = 0 if words[index].punctuation else until[index + 1] + 1
        for index, word in enumerate(words):
            before, own, after = map(code, names[index : index + 3])
            reach = max(-3, min(word.head - index, 3)) if word.head >= 0 else 0
            mark = code("." if index + 1 == len(words) else word.punctuation)
            distances = min(since, 6), min(until[index], 6)
            rows.append(
                (before, own, after, mark, min(arcs[index], 4), reach, *distances, min(len(word.phones) // 2, 4))
            )
            since = 0 if word.punctuation else since + 1
    before_, own_, after_, mark_, arcs_, reach_, since_, until_, size = np.array(rows, np.int64).T
    singles = [mark_ * 0, before_, own_, after_, mark_, arcs_, reach_, since_, until_, size]
    return conjoin([*([one] for one in singles), (own_, after_), (mark_, since_), (mark_, until_), (own_, reach_)])


@dataclass
class Phrasing:
    """One speaker's habits.

    Attributes:
        breaks, accents, rises: classify each word by its juncture, its accent, and whether a phrase would end high.
        pauses: the usual seconds of pause after each mark that the corpus has enough of.
        pronunciations: what the speaker says for "word EXPECTED PHONES", where that differs.
    """

    breaks: LogLinear
    accents: LogLinear
    rises: LogLinear
    pauses: dict[str, float] = field(default_factory=dict)
    pronunciations: dict[str, str] = field(default_factory=dict)

    def __call__(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """Copies, with everything filled in that was None."""
        features = word_features(sentences)
        breaks, accents, rises = (
            model(features).softmax(1).tolist() for model in (self.breaks, self.accents, self.rises)
        )
        done, first = [], 0
        for sentence in sentences:
            own = slice(first, first := first + len(sentence.words))
            copy = replace(sentence, words=[replace(word) for word in sentence.words])
            self._place_breaks(copy, breaks[own], rises[own])
            _place_accents(copy, accents[own])
            for word in copy.words:
                word.phones = self._pronounce(word)
            done.append(copy)
        return done

    def _pronounce(self, word: Word) -> Pronunciation:
        """The speaker's habit, unless it drops a sound or the word stands out."""
        if word.text == "and" and word.origin == "dictionary":
            return ("AE1", "N", "D")  # Without its stop, it is heard as "in" even after a break.
        habit = tuple(self.pronunciations.get(f"{word.text} {' '.join(word.phones)}", "").split())
        is_plain = word.origin == "dictionary" and word.accent != 2 and not word.boundary
        return habit if is_plain and len(habit) >= len(word.phones) else word.phones

    def _place_breaks(self, sentence: Sentence, chances: list[list[float]], rises: list[list[float]]) -> None:
        words = sentence.words
        junctures = [self._juncture(word, chance) for word, chance in zip(words[:-1], chances, strict=False)] + [PAUSE]
        for index, (word, link, following) in enumerate(zip(words, words[1:], words[2:], strict=False)):
            # Run on, "and the" is heard as "in the".
            if link.text == "and" and following.pos == "DT" and word.boundary is None:
                junctures[index] = max(junctures[index], BREAK)
        start = 0
        for index, juncture in enumerate(junctures):  # Nobody says so many words in one breath.
            if juncture != NO_BREAK:
                start = index + 1
            elif index - start >= _LONGEST_PHRASE:
                start = min(range(start + 4, index - 3), key=lambda place: chances[place][NO_BREAK]) + 1
                junctures[start - 1] = PAUSE
        for word, juncture, (_, high) in zip(words, junctures, rises, strict=True):
            seconds = self.pauses.get(word.punctuation) or PAUSES[word.punctuation]
            boundary = (("", ""), ("L-", "H-"), ("L-L%", "L-H%"))[juncture][high > 0.5]
            if word is words[-1] and sentence.tone != "open":
                seconds = PARAGRAPH_PAUSE if sentence.ends_paragraph else SENTENCE_PAUSE
                boundary = "H-H%" if sentence.tone == "yes-no" else "L-L%"
            if word.pause is None:
                word.pause = seconds / word.style.rate if juncture == PAUSE else 0.0
            if word.boundary is None:
                word.boundary = boundary

    def _juncture(self, word: Word, chance: list[float]) -> int:
        if word.pause is not None or word.boundary == "":
            return PAUSE if word.pause else BREAK if word.punctuation else NO_BREAK
        if word.punctuation:
            return BREAK if word.punctuation == "," and "," in self.pauses and chance[PAUSE] < 0.15 else PAUSE
        return PAUSE if chance[PAUSE] > 0.6 else BREAK if chance[NO_BREAK] < 0.4 else NO_BREAK


def _place_accents(sentence: Sentence, chances: list[list[float]]) -> None:
    remaining = iter(chances)
    for phrase in sentence.phrases:
        open_words = [(word, chance) for word, chance in zip(phrase, remaining, strict=False) if word.accent is None]
        has_operative = any(word.accent == 2 for word in phrase)
        for word, chance in open_words:
            word.accent = int(chance[0] < 0.5)
        if open_words and not has_operative:
            max(open_words, key=lambda pair: pair[1][2])[0].accent = 2
