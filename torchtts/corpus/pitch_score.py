"""A script for a speaker to read from, with a pitch score over the words (Lessac 3.3)."""

import math
from html import escape

import torch

from torchtts.data.acoustics import SEMITONE
from torchtts.data.phone_set import is_vowel
from torchtts.data.utterance import Sentence, Utterance, Word, segments
from torchtts.voice.voice import Voice

STYLE = """
.score{display:flex;flex-wrap:wrap;align-items:flex-end;margin:1em 0;font:1.4rem Georgia,serif}
.score>span{display:flex;flex-direction:column;align-items:center;padding:0 .2em .6em}
.score svg{fill:currentColor;stroke:currentColor;stroke-width:2}
.score small{font:.6rem sans-serif;opacity:.7}
.score .accent1{font-weight:bold}.score .accent2{font-weight:bold;text-decoration:underline}
"""
_NOTE_WIDTH = 22  # Pixels a syllable.
_NOTE_MARGIN = 7  # Pixels before a note's centre.
_TAIL_LENGTH = 12  # Pixels.
_STRESSED_RADIUS = 5  # Pixels.
_UNSTRESSED_RADIUS = 2  # Pixels.
_HEIGHT = 72  # Pixels. The speaker's median pitch is halfway up.
_PIXELS_A_SEMITONE = 4
_MOST_SEMITONES = 7  # Above or below the median.
_POINTS_A_PHONE = 4  # Of the pitch: each half-phone's start and end.


def score_page(voice: Voice, utterance: Utterance) -> str:
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>Script</title><style>{STYLE}</style>\n'
        "<p>Notes show the pitch, and their tails its glide. Large notes are stressed syllables. Bold words are "
        "accented, and the underlined one carries its phrase. | is a break and ‖ a pause.</p>\n"
        f"{score(voice, utterance)}</html>\n"
    )


def score(voice: Voice, utterance: Utterance) -> str:
    """HTML for an utterance from `Voice.annotate`."""
    return "".join(
        f'<p class="score">{_sentence(voice, sentence)}</p>\n' for sentence in utterance.sentences if sentence.words
    )


@torch.no_grad()
def _sentence(voice: Voice, sentence: Sentence) -> str:
    context = voice.synthesizer().runner.context([sentence])
    log_f0 = voice.method().targets(context).log_f0.reshape(-1, _POINTS_A_PHONE)
    semitones = iter(((log_f0 - math.log(voice.folder.median_f0)) / SEMITONE).tolist())
    cells = []
    for index, phones in segments(sentence):
        notes = [(phone, points) for phone, points in zip(phones, semitones, strict=False) if is_vowel(phone)]
        if index >= 0:
            cells.append(_word(sentence.words[index], notes))
            cells.append(_break_after(sentence.words[index]))
    return "".join(cells)


def _word(word: Word, notes: list[tuple[str, list[float]]]) -> str:
    """`notes` has each of its vowels, with the pitch points in semitones."""
    shapes = "".join(_note(place, vowel, points) for place, (vowel, points) in enumerate(notes))
    return (
        f'<span><svg width="{_NOTE_WIDTH * len(notes)}" height="{_HEIGHT}" aria-hidden="true">{shapes}</svg>'
        f'<span class="accent{word.accent or 0}">{escape(word.text + word.punctuation.strip("("))}</span>'
        f"<small>{' '.join(word.phones)}</small></span>"
    )


def _note(place: int, vowel: str, points: list[float]) -> str:
    x = _NOTE_WIDTH * place + _NOTE_MARGIN
    y = _pixels_down(points[0])
    radius = _UNSTRESSED_RADIUS if vowel.endswith("0") else _STRESSED_RADIUS
    tail = f"M{x} {y}L{x + _TAIL_LENGTH} {_pixels_down(points[-1])}"
    return f'<circle cx="{x}" cy="{y}" r="{radius}"/><path d="{tail}"/>'


def _pixels_down(semitones: float) -> int:
    shown = max(-_MOST_SEMITONES, min(semitones, _MOST_SEMITONES))
    return round(_HEIGHT / 2 - _PIXELS_A_SEMITONE * shown)


def _break_after(word: Word) -> str:
    if not word.pause and not word.boundary:
        return ""
    mark = "‖" if word.pause else "|"
    return f"<span><span>{mark}</span><small>&nbsp;</small></span>"
