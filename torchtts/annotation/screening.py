"""Trust only what aligns (Lessac 2, Toshiba 3.4)."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.annotation.alignment import FRAME, Alignment
from torchtts.corpus.audio import Sound
from torchtts.utterance import Sentence

# Against the corpus's median misfit: a whole recording, and the sum over a few phones in seconds of it.
WRONG_TEXT, WRONG_WORDS = 2.0, 0.8
_SPAN = 5


@dataclass
class Verdict:
    """`left_out` is why a whole recording is; otherwise `banned` flags its phones, for the reasons in `notes`."""

    left_out: str = ""
    banned: Tensor = field(default_factory=lambda: torch.zeros(0, dtype=torch.bool))
    notes: list[str] = field(default_factory=list)


def mean_misfit(alignment: Alignment) -> float:
    """Per frame of speech. A pause counts for what it absorbed, but does not lengthen the recording."""
    seconds, speech = alignment.edges.diff(), torch.tensor(alignment.words) >= 0
    return float((alignment.misfit * seconds).sum() / torch.where(speech, seconds, seconds * (alignment.misfit / 3).clamp(max=1)).sum())


def departures(alignment: Alignment, usual: float) -> Tensor:
    """(phones,) how much worse than usual the phones around each fit. A word that was not said leaves its phones
    squeezed to a few frames, so short phones count for more than their length."""
    excess = (alignment.misfit / usual - 1.5) * alignment.edges.diff().clamp(min=10 * FRAME)
    return pad(excess.clamp(min=-0.05), (_SPAN // 2, _SPAN // 2)).unfold(0, _SPAN, 1).sum(1)


def screen(
    alignments: Sequence[Alignment | None], sentences: Sequence[Sentence], sounds: Sequence[Sound], last_levels: Sequence[float]
) -> list[Verdict]:
    """`last_levels` are the RMS of each recording's last moment, against its loud speech."""
    usual = max(statistics.median([mean_misfit(item) for item in alignments if item] or [1.0]), 1e-3)
    noise, bandwidth = (statistics.median(getattr(sound, name) for sound in sounds) for name in ("signal_to_noise", "bandwidth"))
    cut_off = [bool(item and item.edges[-1] - item.edges[-2] < 0.02 and level > 0.25) for item, level in zip(alignments, last_levels, strict=True)]
    verdicts = []
    for alignment, sentence, sound, is_cut in zip(alignments, sentences, sounds, cut_off, strict=True):
        if sound.signal_to_noise < min(noise - 15, 22):
            verdicts.append(Verdict(f"far noisier than the rest ({sound.signal_to_noise:.0f} dB against {noise:.0f})"))
        elif sound.bandwidth < 0.62 * min(bandwidth, 12_000):
            verdicts.append(Verdict(f"far duller than the rest: it holds only {sound.bandwidth:.0f} Hz"))
        elif alignment is None or mean_misfit(alignment) > WRONG_TEXT * usual:
            verdicts.append(Verdict("the speech does not match the transcript"))
        else:
            # Where most recordings end abruptly, they were only trimmed closely.
            verdicts.append(_screen_words(alignment, sentence, usual, is_cut and 3 * sum(cut_off) < len(cut_off)))
    return verdicts


def _screen_words(alignment: Alignment, sentence: Sentence, usual: float, is_cut_off: bool) -> Verdict:
    words, doubtful = torch.tensor(alignment.words), departures(alignment, usual) > WRONG_WORDS
    if doubtful.any():  # The damage reaches further than it shows, so the whole recording goes.
        near = words[doubtful & (words >= 0)].unique().tolist()[:6]
        return Verdict(f'the speaker departs from the transcript near "{" ".join(sentence.words[i].text for i in near)}"')
    if is_cut_off:
        first = alignment.words.index(len(sentence.words) - 1)
        return Verdict("", torch.arange(len(words)) >= first, [f'"{sentence.words[-1].text}" is cut off'])
    return Verdict("", doubtful)
