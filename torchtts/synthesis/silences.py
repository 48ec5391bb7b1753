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
    kept, seconds = [], 0.0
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
        yield from _parts(draft) if silence(draft.sentence) > _MOST_IN_A_SENTENCE else [draft]


def _parts(draft: Draft) -> Iterator[Draft]:
    sentence, words = draft.sentence, draft.sentence.words
    if not words:
        yield Draft(replace(sentence, lead=0.0))  # It keeps the marks.
    yield from _silences(sentence.lead)
    places = [place for place, token in enumerate(draft.tokens) if token.kind == "word"] or [0] * len(words)
    places = [0, *places[1:], len(draft.tokens)]
    first = 0
    for end, word in enumerate(words, 1):
        is_last, rest = end == len(words), (word.pause or 0.0) - _KEPT_PAUSE
        if rest <= LEAD_IN and not is_last:
            continue
        own = [replace(kept, head=kept.head - first if first <= kept.head < end else -1) for kept in words[first:end]]
        own[-1].pause = _KEPT_PAUSE if rest > 0 else word.pause
        marks = [(name, index - first) for name, index in sentence.marks if first <= index < end + is_last]
        part = replace(sentence, words=own, lead=0.0, marks=marks, tone=sentence.tone if is_last else "open")
        yield Draft(part, draft.tokens[places[first] : places[end]])
        yield from _silences(rest if is_last else rest - LEAD_IN)
        first = end


def _silences(seconds: float) -> Iterator[Draft]:
    while seconds > 0:
        yield Draft(Sentence(lead=min(seconds, _MOST_IN_A_SENTENCE)))
        seconds -= _MOST_IN_A_SENTENCE
