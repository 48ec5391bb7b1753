"""Keep very long silences, which a few characters of SSML can ask for, from filling the memory."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from torchtts.data.utterance import Sentence
from torchtts.errors import Error
from torchtts.features.delivery import LEAD_IN
from torchtts.text.sentences import Draft

MOST_HELD = 3600.0  # Seconds of silence in one result that is not streamed.
_MOST_IN_A_SENTENCE = 60.0  # Seconds. A sentence with more is spoken in parts.
_KEPT_PAUSE = 1.0  # Seconds of a pause that stay with the words before it, for their sound to die away in.
_LETTERS_A_SECOND = 15


def silence(sentence: Sentence) -> float:
    """The seconds of it that are already asked for."""
    return sentence.lead + sum(word.pause or 0.0 for word in sentence.words)


def draft_size(draft: Draft) -> int:
    """About how much audio it makes, in letters."""
    sentence = draft.sentence
    return 1 + sum(len(word.text) for word in sentence.words) + int(_LETTERS_A_SECOND * silence(sentence))


def held(drafts: Iterable[Draft]) -> list[Draft]:
    """All of them, to be spoken as one piece of audio."""
    kept = []
    seconds = 0.0
    for draft in drafts:
        kept.append(draft)
        seconds += silence(draft.sentence)
        if seconds > MOST_HELD:
            raise Error(
                f"The text asks for more than {MOST_HELD / 60:.0f} minutes of silence, which is too much to hold at "
                "once. Shorten its breaks, or stream it with Voice.stream or torchtts say."
            )
    return kept


def with_short_silences(drafts: Iterable[Draft]) -> Iterator[Draft]:
    """The same words and silences, with no more than about a minute of silence in any sentence."""
    for draft in drafts:
        if silence(draft.sentence) > _MOST_IN_A_SENTENCE:
            yield from _parts(draft)
        else:
            yield draft


def _parts(draft: Draft) -> Iterator[Draft]:
    """A sentence, cut at each of its long pauses."""
    words = draft.sentence.words
    if not words:
        yield Draft(replace(draft.sentence, lead=0.0))  # It keeps the marks.
    yield from _silences(draft.sentence.lead)
    token_starts = _token_starts(draft)
    first = 0
    for end, word in enumerate(words, 1):
        is_last = end == len(words)
        excess = (word.pause or 0.0) - _KEPT_PAUSE
        if excess <= LEAD_IN and not is_last:
            continue
        yield Draft(_part(draft.sentence, first, end), draft.tokens[token_starts[first] : token_starts[end]])
        yield from _silences(excess if is_last else excess - LEAD_IN)  # The next part starts with its own lead-in.
        first = end


def _token_starts(draft: Draft) -> list[int]:
    """Where each word's tokens start, and where the last word's end. The draft of an `Utterance` has none."""
    if not draft.tokens:
        return [0] * (len(draft.sentence.words) + 1)
    places = [place for place, token in enumerate(draft.tokens) if token.kind == "word"]
    return [0, *places[1:], len(draft.tokens)]


def _part(sentence: Sentence, first: int, end: int) -> Sentence:
    """Its words from `first` to `end`, with at most a short pause after them."""
    is_last = end == len(sentence.words)
    words = []
    for word in sentence.words[first:end]:
        words.append(replace(word, head=word.head - first if first <= word.head < end else -1))
    if (words[-1].pause or 0.0) > _KEPT_PAUSE:
        words[-1].pause = _KEPT_PAUSE
    last_mark = end if is_last else end - 1
    marks = [(name, index - first) for name, index in sentence.marks if first <= index <= last_mark]
    return replace(sentence, words=words, lead=0.0, marks=marks, tone=sentence.tone if is_last else "open")


def _silences(seconds: float) -> Iterator[Draft]:
    while seconds > 0:
        yield Draft(Sentence(lead=min(seconds, _MOST_IN_A_SENTENCE)))
        seconds -= _MOST_IN_A_SENTENCE
