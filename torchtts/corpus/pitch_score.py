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
_NOTE = 22  # Pixels a syllable.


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
    log_f0 = voice.method().targets(context).log_f0.reshape(-1, 4)
    semitones = iter(((log_f0 - math.log(voice.folder.median_f0)) / SEMITONE).tolist())
    cells = []
    for index, phones in segments(sentence):
        notes = [(phone, points) for phone, points in zip(phones, semitones, strict=False) if is_vowel(phone)]
        cells += [_word(sentence.words[index], notes)] if index >= 0 else []
    return "".join(cells)


def _word(word: Word, notes: list[tuple[str, list[float]]]) -> str:
    shapes = []
    for place, (vowel, points) in enumerate(notes):
        x, (y, tail) = _NOTE * place + 7, (round(36 - 4 * max(-7, min(point, 7))) for point in (points[0], points[-1]))
        shapes.append(
            f'<circle cx="{x}" cy="{y}" r="{2 if vowel[-1] == "0" else 5}"/><path d="M{x} {y}L{x + 12} {tail}"/>'
        )
    mark = "‖" if word.pause else "|" if word.boundary else ""
    return (
        f'<span><svg width="{_NOTE * len(notes)}" height="72" aria-hidden="true">{"".join(shapes)}</svg>'
        f'<span class="accent{word.accent or 0}">{escape(word.text + word.punctuation.strip("("))}</span>'
        f"<small>{' '.join(word.phones)}</small></span>"
        + (f"<span><span>{mark}</span><small>&nbsp;</small></span>" if mark else "")
    )
