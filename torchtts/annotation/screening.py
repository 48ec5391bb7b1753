"""Trust only what aligns (Lessac 2, Toshiba 3.4)."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.corpus.quality import Sound
from torchtts.data.acoustics import FRAME
from torchtts.data.alignment import Alignment
from torchtts.data.utterance import Sentence

_WRONG_TEXT = 2.6  # A recording's mean alignment cost, against the corpus's median.
_LEAST_MEDIAN_COST = 0.3  # Nats a frame. Against a lower one, as very clear speech has, sound takes would stand out.
_DOUBTFUL = 1.2  # The `departures` that lose the words around them.
_WRONG_WORDS = 2.1  # The `departures` that lose the whole recording.
_USUAL_PHONES = 45  # In a recording.
_USUAL_SPREAD = 1.5  # A phone's alignment cost up to so many times the median is no sign.
_LEAST_COUNTED = 10 * FRAME  # Seconds for which a shorter phone's cost counts.
_MOST_RELIEF = 0.05  # What a phone that fits well takes off its neighbours' signs.
_SQUEEZED = 5.5 * FRAME  # Seconds of a phone that hardly exists.
_MOST_SQUEEZE = 17.0  # The sum over five such phones that counts as 1.
_SPEECH_COST = 3  # Nats a frame, at which a pause counts as speech that it has absorbed.
_NOISIER = 15  # dB below the corpus's median signal-to-noise ratio.
_QUIET_ENOUGH = 22  # dB of signal-to-noise ratio, whatever the others have.
_DULLER = 0.62  # Of the corpus's median bandwidth.
_BRIGHT_ENOUGH = 12_000  # Hz. A higher median counts as this.
_SHORTEST_LAST_PAUSE = 0.02  # Seconds.
_LOUD_ENDING = 0.25  # Of the level of loud speech.
_WORDS_QUOTED = 6


@dataclass(frozen=True)
class Verdict:
    """`left_out` is why a whole recording is; otherwise `banned` flags its phones, for the reasons in `notes`."""

    left_out: str = ""
    banned: Tensor = field(default_factory=lambda: torch.zeros(0, dtype=torch.bool))
    notes: list[str] = field(default_factory=list)


def mean_alignment_cost(alignment: Alignment) -> float:
    """Nats for each frame of speech. A pause counts for what it absorbed, but does not lengthen the recording."""
    seconds = alignment.edges.diff()
    is_speech = torch.tensor(alignment.words) >= 0
    absorbed = (alignment.alignment_cost / _SPEECH_COST).clamp(max=1)
    counted = torch.where(is_speech, seconds, seconds * absorbed)
    return float((alignment.alignment_cost * seconds).sum() / counted.sum())


def departures(alignment: Alignment, median_cost: float) -> Tensor:
    """(phones,) signs that the speaker left the script near each; sound speech stays below about 1.

    Added words make a few phones long and ill-fitting. A word that was not said squeezes its phones to a few frames.
    """
    cost = alignment.alignment_cost / median_cost
    seconds = alignment.edges.diff()
    excess = (cost - _USUAL_SPREAD) * seconds.clamp(min=_LEAST_COUNTED)
    stretched = _sums_nearby(excess.clamp(min=-_MOST_RELIEF), reach=1)
    is_squeezed = (seconds < _SQUEEZED) & (torch.tensor(alignment.words) >= 0)
    squeezed = _sums_nearby(is_squeezed * (1 + cost / 2), reach=2)
    return torch.maximum(stretched, (squeezed / _MOST_SQUEEZE).square())


def screen(
    alignments: Sequence[Alignment | None],
    sentences: Sequence[Sentence],
    sounds: Sequence[Sound],
    last_levels: Sequence[float],
) -> list[Verdict]:
    """`last_levels` are the RMS of each recording's last moment, against its loud speech."""
    costs = [mean_alignment_cost(alignment) for alignment in alignments if alignment]
    median_cost = max(statistics.median(costs or [1.0]), _LEAST_MEDIAN_COST)
    noise = statistics.median(sound.signal_to_noise for sound in sounds)
    bandwidth = statistics.median(sound.bandwidth for sound in sounds)
    ends_abruptly = list(map(_ends_abruptly, alignments, last_levels))
    is_closely_trimmed = 3 * sum(ends_abruptly) >= len(ends_abruptly)  # Then such an end is no fault.

    verdicts = []
    for alignment, sentence, sound, is_abrupt in zip(alignments, sentences, sounds, ends_abruptly, strict=True):
        if sound.signal_to_noise < min(noise - _NOISIER, _QUIET_ENOUGH):
            verdicts.append(Verdict(f"far noisier than the rest ({sound.signal_to_noise:.0f} dB against {noise:.0f})"))
        elif sound.bandwidth < _DULLER * min(bandwidth, _BRIGHT_ENOUGH):
            verdicts.append(Verdict(f"far duller than the rest: it holds only {sound.bandwidth:.0f} Hz"))
        elif alignment is None or mean_alignment_cost(alignment) > _WRONG_TEXT * median_cost:
            verdicts.append(Verdict("the speech does not match the transcript"))
        else:
            verdicts.append(_screen_words(alignment, sentence, median_cost, is_abrupt and not is_closely_trimmed))
    return verdicts


def _ends_abruptly(alignment: Alignment | None, last_level: float) -> bool:
    if alignment is None:
        return False
    return bool(alignment.edges[-1] - alignment.edges[-2] < _SHORTEST_LAST_PAUSE) and last_level > _LOUD_ENDING


def _screen_words(alignment: Alignment, sentence: Sentence, median_cost: float, is_cut_off: bool) -> Verdict:
    # A long recording has more chances of a false alarm, so each of its signs counts for less.
    signs = departures(alignment, median_cost) / math.sqrt(max(len(alignment.phones) / _USUAL_PHONES, 1))
    words = torch.tensor(alignment.words).cummax(0).values.clamp(min=0)  # A pause belongs to the word before it.
    doubtful = words[signs > _DOUBTFUL].unique()
    text = " ".join(sentence.words[index].text for index in doubtful[:_WORDS_QUOTED].tolist())
    if signs.max() > _WRONG_WORDS:
        return Verdict(f'the speaker departs from the transcript near "{text}"')

    # The damage reaches further than it shows, so whole words go, with those on each side.
    banned = torch.isin(words, torch.cat([doubtful - 1, doubtful, doubtful + 1]))
    notes = []
    if text:
        notes.append(f'the speaker may depart from the transcript near "{text}"')
    if is_cut_off:
        banned |= words == len(sentence.words) - 1
        notes.append(f'"{sentence.words[-1].text}" is cut off')
    return Verdict("", banned, notes)


def _sums_nearby(values: Tensor, reach: int) -> Tensor:
    return pad(values, (reach, reach)).unfold(0, 2 * reach + 1, 1).sum(1)
