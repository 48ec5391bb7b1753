"""Let a listener hear which words were written with a capital letter."""

import html
from dataclasses import replace

from torchtts.data.utterance import PITCHES
from torchtts.text.sentences import Draft

CAPITAL_PITCH = 3.0  # Semitones.


def raise_capitals(draft: Draft, source: str) -> None:
    """Raise the pitch of the words that were read from `source` and start with a capital there."""
    for word in draft.sentence.words:
        if _is_capitalised(source, word.span):
            word.style = replace(word.style, pitch=min(word.style.pitch + CAPITAL_PITCH, PITCHES[1]))


def announce_capitals(draft: Draft, source: str, announcement: Draft) -> None:
    """Put the one word of the `announcement` before each such word.

    This comes after reading, where it cannot change a reading, as it would that of "Dr. Lee" or "Henry VIII".
    """
    sentence = draft.sentence
    unannounced = iter(sentence.words)
    sentence.words = []
    tokens = []
    places = []  # Where each old word, or its announcement, now stands.
    previous_span = None
    for token in draft.tokens:
        if token.kind == "word":
            word = next(unannounced)
            places.append(len(sentence.words))
            if word.span != previous_span and _is_capitalised(source, word.span):  # Once for the letters of "BBC".
                tokens.append(replace(announcement.tokens[0], span=word.span))
                sentence.words.append(replace(announcement.sentence.words[0], span=word.span, style=word.style))
            sentence.words.append(word)
            previous_span = word.span
        tokens.append(token)
    places.append(len(sentence.words))
    draft.tokens = tokens
    sentence.marks = [(name, places[index]) for name, index in sentence.marks]


def _is_capitalised(source: str, span: tuple[int, int]) -> bool:
    return html.unescape(source[span[0] : span[1]])[:1].isupper()
