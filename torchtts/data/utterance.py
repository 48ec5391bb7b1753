"""What is to be said: sentences, phrases, words and phones."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from textwrap import shorten

from torchtts.data.phone_set import PAUSE, PhoneSet, Pronunciation

RATES = (0.5, 5)  # Factors on speed.
PITCHES = (-12, 12)  # Semitones.
TONES = ("statement", "question", "yes-no", "exclamation", "open")
BOUNDARIES = ("", "L-", "H-", "L-L%", "L-H%", "H-H%")
PUNCTUATION = ("", ",", ";", ":", "-", "(", "...", ".", "?", "!")
RISING = "H-H%"  # The boundary tone of a yes/no question.
SENTENCE_ENDS = (".", "?", "!")


@dataclass(frozen=True, slots=True)
class Style:
    """Changes to the voice's own delivery: a factor on speed, semitones, and a factor on amplitude."""

    rate: float = 1.0
    pitch: float = 0.0
    volume: float = 1.0


@dataclass(slots=True)
class Word:
    """A spoken word. The voice predicts whatever is left as None.

    Attributes:
        text: as spoken, so "$2" gives "two" and "dollars".
        span: where it came from, in characters of the source.
        phones: symbols of the voice's phone set.
        pos: its Penn Treebank tag.
        head: the index in the sentence of the word it depends on, or -1.
        punctuation: the strongest mark between it and the next word.
        origin: where the phones came from: dictionary, lexicon, homograph, letter, derived or guessed.
        accent: 0 for none, 1 for an accent, 2 for the phrase's operative word or an emphasised one.
        boundary: the ToBI tone that ends its phrase, or empty within a phrase.
        pause: seconds of silence after it, whatever the rate.
        emphasis: whether it is made to stand out, as a word in capitals or between asterisks is.
    """

    text: str
    span: tuple[int, int]
    phones: Pronunciation = ()
    pos: str = "NN"
    head: int = -1
    punctuation: str = ""
    origin: str = "lexicon"
    accent: int | None = None
    boundary: str | None = None
    pause: float | None = None
    style: Style = Style()
    phone_set: PhoneSet | None = field(default=None, repr=False, compare=False)
    emphasis: bool = False

    @property
    def syllables(self) -> tuple[Pronunciation, ...]:
        """Its phones by syllable, once a voice has annotated it."""
        return self.phone_set.syllabify(self.phones) if self.phone_set else (self.phones,)


@dataclass(slots=True)
class Sentence:
    """Words that are spoken in one piece.

    Attributes:
        tone: one of `TONES`; "open" is a part of a sentence too long to speak at once.
        lead: seconds of silence before it.
        marks: SSML marks, as (name, index of the word that follows).
        ends_paragraph: whether another paragraph follows.
        voice: the name of the voice that SSML asks for, or empty for the one that is speaking.
    """

    words: list[Word] = field(default_factory=list)
    tone: str = "statement"
    lead: float = 0.0
    marks: list[tuple[str, int]] = field(default_factory=list)
    ends_paragraph: bool = False
    voice: str = ""

    @property
    def phrases(self) -> list[list[Word]]:
        phrases: list[list[Word]] = [[]]
        for word in self.words:
            phrases[-1].append(word)
            if word.boundary or (word.boundary is None and (word.punctuation or word.pause)):
                phrases.append([])
        return [phrase for phrase in phrases if phrase]


@dataclass(slots=True)
class Utterance:
    """A text, analysed for speaking."""

    text: str
    sentences: list[Sentence]

    def __repr__(self) -> str:
        text = shorten(self.text[:200], 50, placeholder=" ...")
        return f"<Utterance {text!r}: {len(self.sentences)} sentences, {len(self.words)} words>"

    @property
    def words(self) -> list[Word]:
        return [word for sentence in self.sentences for word in sentence.words]


def segments(sentence: Sentence) -> list[tuple[int, Pronunciation]]:
    """Each word's index and phones, with (-1, a pause) at both ends and after each word that has one."""
    found: list[tuple[int, Pronunciation]] = [(-1, (PAUSE,))]
    for index, word in enumerate(sentence.words):
        found.append((index, word.phones))
        if word.pause or index + 1 == len(sentence.words):
            found.append((-1, (PAUSE,)))
    return found


def phone_symbols(sentence: Sentence) -> list[str]:
    """The phones of its `segments`, one after another."""
    return [phone for _, phones in segments(sentence) for phone in phones]


def crossing_arcs(words: Sequence[Word]) -> list[int]:
    """For each word, how many dependencies pass between it and the next."""
    change = [0] * len(words)
    for index, word in enumerate(words):
        if word.head >= 0:
            change[min(index, word.head)] += 1
            change[max(index, word.head)] -= 1
    return list(accumulate(change))
