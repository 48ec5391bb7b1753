"""Speech whose words are known."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from torchtts.annotation.transcription.stretches import Stretch
from torchtts.data.utterance import Utterance

_LONGEST_JOINED = 15.0  # Seconds.
_LONGEST_PAUSE = 1.0  # Seconds between two phrases that are joined.
_OPENING = "\"“‘'([«„¿¡"


@dataclass(frozen=True)
class Phrase:
    """What is said in a stretch, or in a few that follow each other."""

    stretches: Sequence[Stretch]
    text: str
    ends_sentence: bool

    @classmethod
    def of(cls, stretches: Sequence[Stretch], utterance: Utterance, first: int, stop: int) -> "Phrase":
        """With the words from `first` to before `stop`, as they are written and with their punctuation."""
        text = utterance.text
        words = utterance.words
        start = len(text[: words[first].span[0]].rstrip(_OPENING))
        end = words[stop].span[0] if stop < len(words) else len(text)
        written = re.sub(rf"(?<=[\s—–])[\s{re.escape(_OPENING)}]*$", "", text[start:end])
        return cls(stretches, " ".join(written.split()), stop - 1 in last_words(utterance))

    @property
    def seconds(self) -> float:
        return self.stretches[-1].end - self.stretches[0].start


def last_words(utterance: Utterance) -> set[int]:
    """The number of each sentence's last word."""
    return {count - 1 for count in accumulate(len(sentence.words) for sentence in utterance.sentences)}


def join_sentences(phrases: Sequence[Phrase]) -> list[Phrase]:
    """The phrases of each sentence as one, so that the voice learns where its speaker pauses."""
    joined: list[Phrase] = []
    for phrase in phrases:
        if joined and _goes_on(joined[-1], phrase):
            start = joined.pop()
            phrase = Phrase([*start.stretches, *phrase.stretches], f"{start.text} {phrase.text}", phrase.ends_sentence)
        joined.append(phrase)
    return joined


def _goes_on(start: Phrase, rest: Phrase) -> bool:
    is_next = rest.stretches[0].follows(start.stretches[-1]) and start.stretches[-1].pause <= _LONGEST_PAUSE
    return is_next and not start.ends_sentence and start.seconds + rest.seconds <= _LONGEST_JOINED
