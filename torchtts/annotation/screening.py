"""Trust only what aligns (Lessac 2, Toshiba 3.4)."""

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

# A recording's alignment_cost against the corpus's median, and the `departures` that lose a few words or the whole recording.
_WRONG_TEXT, _DOUBTFUL, _WRONG_WORDS = 2.6, 1.2, 2.1
_USUAL_PHONES, _LENGTH_POWER = 45, 0.5
_USUAL_SPREAD = 1.5  # A phone's alignment_cost up to so many times the median is no sign.
_SQUEEZED, _MOST_SQUEEZE = 5.5 * FRAME, 17.0  # Seconds of a phone that hardly exists, and the sum that counts as 1.


@dataclass
class Verdict:
    """`left_out` is why a whole recording is; otherwise `banned` flags its phones, for the reasons in `notes`."""

    left_out: str = ""
    banned: Tensor = field(default_factory=lambda: torch.zeros(0, dtype=torch.bool))
    notes: list[str] = field(default_factory=list)


def mean_misfit(alignment: Alignment) -> float:
    """Per frame of speech. A pause counts for what it absorbed, but does not lengthen the recording."""
    seconds, speech = alignment.edges.diff(), torch.tensor(alignment.words) >= 0
    counted = torch.where(speech, seconds, seconds * (alignment.alignment_cost / 3).clamp(max=1))
    return float((alignment.alignment_cost * seconds).sum() / counted.sum())


def departures(alignment: Alignment, usual: float) -> Tensor:
    """(phones,) signs that the speaker left the script near each; sound speech stays below about 1.

    Added words make a few phones long and ill-fitting. A word that was not said squeezes its phones to a few frames.
    """

    def nearby(values: Tensor, reach: int) -> Tensor:
        return pad(values, (reach, reach)).unfold(0, 2 * reach + 1, 1).sum(1)

    alignment_cost, seconds = alignment.alignment_cost / usual, alignment.edges.diff()
    stretched = nearby(((alignment_cost - _USUAL_SPREAD) * seconds.clamp(min=10 * FRAME)).clamp(min=-0.05), 1)
    squeezed = nearby((seconds < _SQUEEZED) * (torch.tensor(alignment.words) >= 0) * (1 + alignment_cost / 2), 2)
    return torch.maximum(stretched, (squeezed / _MOST_SQUEEZE).square())


def screen(
    alignments: Sequence[Alignment | None],
    sentences: Sequence[Sentence],
    sounds: Sequence[Sound],
    last_levels: Sequence[float],
) -> list[Verdict]:
    """`last_levels` are the RMS of each recording's last moment, against its loud speech."""
    usual = max(statistics.median([mean_misfit(item) for item in alignments if item] or [1.0]), 1e-3)
    noise, bandwidth = (
        statistics.median(getattr(sound, name) for sound in sounds) for name in ("signal_to_noise", "bandwidth")
    )
    cut_off = [
        bool(item and item.edges[-1] - item.edges[-2] < 0.02 and level > 0.25)
        for item, level in zip(alignments, last_levels, strict=True)
    ]
    verdicts = []
    for alignment, sentence, sound, is_cut in zip(alignments, sentences, sounds, cut_off, strict=True):
        if sound.signal_to_noise < min(noise - 15, 22):
            verdicts.append(Verdict(f"far noisier than the rest ({sound.signal_to_noise:.0f} dB against {noise:.0f})"))
        elif sound.bandwidth < 0.62 * min(bandwidth, 12_000):
            verdicts.append(Verdict(f"far duller than the rest: it holds only {sound.bandwidth:.0f} Hz"))
        elif alignment is None or mean_misfit(alignment) > _WRONG_TEXT * usual:
            verdicts.append(Verdict("the speech does not match the transcript"))
        else:
            # Where most recordings end abruptly, they were only trimmed closely.
            verdicts.append(_screen_words(alignment, sentence, usual, is_cut and 3 * sum(cut_off) < len(cut_off)))
    return verdicts


def _screen_words(alignment: Alignment, sentence: Sentence, usual: float, is_cut_off: bool) -> Verdict:
    # A long recording has more chances of a false alarm, so each of its signs counts for less.
    signs = departures(alignment, usual) / max(len(alignment.phones) / _USUAL_PHONES, 1) ** _LENGTH_POWER
    # The damage reaches further than it shows, so whole words go, with those on each side.
    words = torch.tensor(alignment.words).cummax(0).values.clamp(min=0)
    near = words[signs > _DOUBTFUL].unique()
    text = " ".join(sentence.words[index].text for index in near[:6].tolist())
    if signs.max() > _WRONG_WORDS:
        return Verdict(f'the speaker departs from the transcript near "{text}"')
    verdict = Verdict("", torch.isin(words, torch.cat([near - 1, near, near + 1])))
    verdict.notes += [f'the speaker may depart from the transcript near "{text}"'] * bool(text)
    if is_cut_off:
        verdict.banned |= words == len(sentence.words) - 1
        verdict.notes.append(f'"{sentence.words[-1].text}" is cut off')
    return verdict
