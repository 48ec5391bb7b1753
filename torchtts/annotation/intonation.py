"""ToBI-style accents, breaks and boundary tones, from F0, timing, tags and punctuation (Toshiba 3.2)."""

from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts.annotation.takes import Take
from torchtts.phones import INDEX, PHONES, is_vowel
from torchtts.prosody.acoustic import LOG_DURATION, LOG_F0
from torchtts.prosody.script import segments
from torchtts.prosody.targets import SEMITONE
from torchtts.utterance import Sentence

_CONTENT_TAGS = ("NN", "VB", "JJ", "RB", "CD", "UH", "FW")
_AUXILIARIES = frozenset("is are was were be been am has have had do does did".split())


def phone_indices(take: Take) -> Tensor:
    return torch.tensor([INDEX[phone] for _, phones in segments(take.sentence) for phone in phones])


def standard_scores(values: Tensor, groups: Tensor) -> Tensor:
    """`values` (items,) in standard deviations from the mean of their phone."""
    count = torch.bincount(groups, minlength=len(PHONES))
    centred = values - (torch.bincount(groups, values, len(PHONES)) / count.clamp(min=1))[groups]
    variance = (torch.bincount(groups, centred.square(), len(PHONES)) + centred.square().mean() + 1e-6) / (count + 1)
    return centred / variance.sqrt()[groups]


def label_intonation(takes: Sequence[Take], acoustics: Sequence[Tensor]) -> None:
    """Set each word's accent and boundary, given each take's half-phone `acoustics`."""
    phones = torch.cat([phone_indices(take) for take in takes])
    whole = torch.cat(list(acoustics)).unflatten(0, (-1, 2))
    length, level = (standard_scores(whole[..., column].mean(1), phones) for column in (LOG_DURATION, 0))
    table = torch.cat([whole[..., LOG_F0].flatten(1) / SEMITONE, length[:, None], level[:, None]], 1)
    for take, rows in zip(takes, table.split([len(take.misfit) for take in takes]), strict=True):
        _label(take.sentence, rows)


def _label(sentence: Sentence, table: Tensor) -> None:
    """`table` has four F0 points in semitones, then the length and the level, of each phone."""
    # Pitch drifts down through a sentence; accents stand out from that line.
    time = torch.linspace(-1, 1, len(table))[:, None]
    pitch = table[:, :4] - table[:, :4].mean()
    raised = (pitch - time * (pitch * time).mean() / time.square().mean()).amax(1).tolist()
    rows, place, prominence = table.tolist(), 0, {}
    for index, phones in segments(sentence):
        own = range(place, place := place + len(phones))
        if index < 0:
            continue
        word = sentence.words[index]
        vowels = [at for at, phone in zip(own, phones, strict=True) if is_vowel(phone)] or [own[0]]
        stressed = next((at for at, phone in zip(own, phones, strict=True) if phone.endswith("1")), vowels[0])
        is_content = word.pos.startswith(_CONTENT_TAGS) and word.text not in _AUXILIARIES
        prominence[id(word)] = (
            0.3 * raised[stressed] + 0.3 * rows[stressed][4] + 0.2 * rows[stressed][5] + (0.4 if is_content else -0.9)
        )
        word.accent = int(prominence[id(word)] > 0)
        rhyme = [rows[at][4] for at in range(vowels[-1], own[-1] + 1)]
        rise = rows[min(vowels[-1] + 1, own[-1])][2] - rows[vowels[-1]][0]
        if index + 1 == len(sentence.words):
            word.boundary = "H-H%" if sentence.tone == "yes-no" and rise > 1 else "L-L%"
        elif word.pause:
            word.boundary = "L-H%" if rise > 0.5 else "L-L%"
        else:
            lengthened = sum(rhyme) / len(rhyme) > 1.2 and is_content
            word.boundary = ("H-" if rise > 0.5 else "L-") if word.punctuation or lengthened else ""
    for phrase in sentence.phrases:
        max(phrase, key=lambda word: prominence[id(word)]).accent = 2
