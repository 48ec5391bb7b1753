"""Phrase breaks, pauses, accents and the speaker's own pronunciations, from text (Toshiba 2.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from operator import itemgetter

import numpy as np
from torch import Tensor

from torchtts.data.language import Language
from torchtts.data.phone_set import Pronunciation
from torchtts.data.utterance import RISING, Sentence, Word, crossing_arcs
from torchtts.nn.log_linear import LogLinear, code, conjoin

# The junctures after a word, which are the classes of `Phrasing.breaks`.
NO_BREAK = 0
BREAK = 1
PAUSED = 2
# Each juncture's boundary tone, ending low and ending high.
_BOUNDARIES = {NO_BREAK: ("", ""), BREAK: ("L-", "H-"), PAUSED: ("L-L%", "L-H%")}
_OPERATIVE = 2  # The accent of the word that stands out most in its phrase.

# Seconds of pause after a mark, where the speaker gives too few examples.
PAUSES = {"": 0.12, ",": 0.18, "(": 0.18, "-": 0.25, ";": 0.3, ":": 0.3, "...": 0.45, ".": 0.3, "?": 0.3, "!": 0.3}
SENTENCE_PAUSE = 0.3  # Seconds.
PARAGRAPH_PAUSE = 0.5  # Seconds.
_STRESSED_SECONDS = 0.15  # About how long a vowel with the main stress lasts,
_PHONE_SECONDS = 0.07  # and any other phone.
_LONGEST_PHRASE = 14  # Words.
_SHORTEST_PART = 4  # Words, on each side of a pause for breath.
_COMMA_RUNS_ON = 0.15  # A comma loses its pause where that is less likely than this.
_PAUSES_UNMARKED = 0.6  # A word with no mark gains a pause where that is more likely than this,
_BREAKS_UNMARKED = 0.4  # and a break where running on is less likely than this.


def word_features(sentences: Sequence[Sentence], language: Language) -> Tensor:
    """(words of all the sentences, templates)."""
    rows = [row for sentence in sentences for row in _describe(sentence, language)]
    before, own, after, mark, arcs, to_head, since, until, size = np.array(rows, np.int64).T
    singles = [np.zeros_like(mark), before, own, after, mark, arcs, to_head, since, until, size]
    return conjoin([*([one] for one in singles), (own, after), (mark, since), (mark, until), (own, to_head)])


def _describe(sentence: Sentence, language: Language) -> Iterator[tuple[int, ...]]:
    """For each word: its class and its neighbours', its mark, its syntax, its distances from marks, its size."""
    words = sentence.words
    arcs = crossing_arcs(words)
    classes = ["", *(word.text if word.text in language.function_word_numbers else word.pos for word in words), ""]
    until_mark = [0] * len(words)
    for index in range(len(words) - 2, -1, -1):
        until_mark[index] = 0 if words[index].punctuation else until_mark[index + 1] + 1
    since_mark = 0
    for index, word in enumerate(words):
        yield (  # Stored models depend on these limits.
            *map(code, classes[index : index + 3]),
            code("." if index + 1 == len(words) else word.punctuation),
            min(arcs[index], 4),
            max(-3, min(word.head - index, 3)) if word.head >= 0 else 0,
            min(since_mark, 6),
            min(until_mark[index], 6),
            min(len(word.phones) // 2, 4),
        )
        since_mark = 0 if word.punctuation else since_mark + 1


@dataclass
class Phrasing:
    """One speaker's habits.

    Attributes:
        breaks, accents, rises: classify each word by its juncture, its accent, and whether a phrase would end high.
        pauses: the usual seconds of pause after each mark that the corpus has enough of.
        pronunciations: what the speaker says for "word EXPECTED PHONES", where that differs.
    """

    language: Language
    breaks: LogLinear
    accents: LogLinear
    rises: LogLinear
    pauses: dict[str, float] = field(default_factory=dict)
    pronunciations: dict[str, str] = field(default_factory=dict)

    def __call__(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """Copies, with everything filled in that was None."""
        features = word_features(sentences, self.language)
        breaks = self.breaks(features).softmax(1).tolist()
        accents = self.accents(features).softmax(1).tolist()
        rises = self.rises(features).softmax(1)[:, 1].tolist()
        starts = accumulate((len(sentence.words) for sentence in sentences), initial=0)
        done = []
        for sentence, (start, end) in zip(sentences, pairwise(starts), strict=True):
            words = [replace(word, phone_set=self.language.phone_set) for word in sentence.words]
            copy = replace(sentence, words=words)
            predicted = [word for word in words if word.pause is None]
            self._place_breaks(copy, self._junctures(words, breaks[start:end]), rises[start:end])
            _hurry_pauses(copy, predicted)
            _place_accents(copy, accents[start:end])
            for word in words:
                word.phones = self._pronounce(word)
            done.append(copy)
        return done

    def _pronounce(self, word: Word) -> Pronunciation:
        """The speaker's habit, unless it drops a sound or the word stands out."""
        if word.text in self.language.full_forms and word.origin == "dictionary":
            return self.language.full_forms[word.text]
        habit = tuple(self.pronunciations.get(f"{word.text} {' '.join(word.phones)}", "").split())
        is_plain = word.origin == "dictionary" and word.accent != _OPERATIVE and not word.boundary
        return habit if is_plain and len(habit) >= len(word.phones) else word.phones

    def _junctures(self, words: list[Word], chances: list[list[float]]) -> list[int]:
        """One for each word, given the `chances` of each kind."""
        junctures = [self._juncture(word, chance) for word, chance in zip(words, chances, strict=True)]
        junctures[-1] = PAUSED
        for index, (word, link, following) in enumerate(zip(words, words[1:], words[2:], strict=False)):
            if (link.text, following.pos) in self.language.breaks_before and word.boundary is None:
                junctures[index] = max(junctures[index], BREAK)
        _add_breaths(junctures, chances)
        return junctures

    def _juncture(self, word: Word, chance: list[float]) -> int:
        is_given = word.pause is not None or word.boundary == ""
        if is_given and word.pause:
            return PAUSED
        if is_given:
            return BREAK if word.punctuation else NO_BREAK
        if word.punctuation == "," and "," in self.pauses and chance[PAUSED] < _COMMA_RUNS_ON:
            return BREAK
        if word.punctuation or chance[PAUSED] > _PAUSES_UNMARKED:
            return PAUSED
        return BREAK if chance[NO_BREAK] < _BREAKS_UNMARKED else NO_BREAK

    def _place_breaks(self, sentence: Sentence, junctures: list[int], rises: list[float]) -> None:
        """Give each word its pause and its boundary tone. `rises` are the chances that its phrase would end high."""
        for word, juncture, rise in zip(sentence.words, junctures, rises, strict=True):
            if word is sentence.words[-1] and sentence.tone != "open":
                seconds = PARAGRAPH_PAUSE if sentence.ends_paragraph else SENTENCE_PAUSE
                boundary = RISING if sentence.tone == "yes-no" else "L-L%"
            else:
                seconds = self.pauses.get(word.punctuation) or PAUSES[word.punctuation]
                low, high = _BOUNDARIES[juncture]
                boundary = high if rise > 0.5 else low
            if word.pause is None:
                word.pause = seconds / word.style.rate if juncture == PAUSED else 0.0
            if word.boundary is None:
                word.boundary = boundary


def _add_breaths(junctures: list[int], chances: list[list[float]]) -> None:
    """Pause at the likeliest place in each phrase that is too long to say in one breath."""
    start = 0
    for index, juncture in enumerate(junctures):
        if juncture != NO_BREAK:
            start = index + 1
        elif index - start >= _LONGEST_PHRASE:
            places = range(start + _SHORTEST_PART, index + 1 - _SHORTEST_PART)
            breath = min(places, key=lambda place: chances[place][NO_BREAK])
            junctures[breath] = PAUSED
            start = breath + 1


def _hurry_pauses(sentence: Sentence, predicted: Sequence[Word]) -> None:
    """In fast speech the `predicted` pauses shrink more than the words, which get the time that this saves."""
    saved = 0.0
    for word in predicted:
        if word.pause and word.style.rate > 1:
            shorter = word.pause / word.style.rate
            saved = saved + word.pause - shorter
            word.pause = shorter
    if saved:
        hurried = [word for word in sentence.words if word.style.rate > 1]
        seconds = sum(_usual_seconds(word) / word.style.rate for word in hurried)
        for word in hurried:
            word.style = replace(word.style, rate=max(word.style.rate * seconds / (seconds + saved), 1.0))


def _usual_seconds(word: Word) -> float:
    return sum(_STRESSED_SECONDS if phone.endswith("1") else _PHONE_SECONDS for phone in word.phones)


def _place_accents(sentence: Sentence, chances: list[list[float]]) -> None:
    """`chances` are those of each word's three accents."""
    remaining = iter(chances)
    for phrase in sentence.phrases:
        has_operative = any(word.accent == _OPERATIVE for word in phrase)
        follows_emphasis = False
        undecided = []
        for word, chance in zip(phrase, remaining, strict=False):
            if word.accent is None:
                # An emphasised word stands out the more because those after it lose their accents.
                word.accent = int(chance[0] < 0.5 and not follows_emphasis)
                undecided.append((chance[_OPERATIVE], word))
            follows_emphasis |= word.emphasis
        if undecided and not has_operative:
            _, likeliest = max(undecided, key=itemgetter(0))
            likeliest.accent = _OPERATIVE
