"""Tell the main speaker's phrases from those of other people."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts.annotation.alignment import STATES
from torchtts.annotation.transcription.listener import STRIDE, Listener
from torchtts.annotation.transcription.stretches import Stretch

_ROUNDS = 5  # Of two-means clustering.
_PRIOR_STEPS = 5.0  # A sound that was heard less often counts as the average one.
_MOST_TRIED = 24  # Phrases from which a group is grown.
_SEED_SHARE = 0.05  # Of the phrases: the nearest to each of those start its group.
_FEWEST = 8  # Phrases. Fewer cannot show how much one speaker varies.
# Two groups are two people if their middles are so many standard deviations apart. One normal group gives about 2.7.
_APART = 5.0
_LUCK = 3.0  # A few phrases fall into two groups by chance, the more so the more measures there are.
_PITCH_WEIGHT = 2.0  # Against each cepstral coefficient.


def is_main_speaker(phrases: Sequence[Sequence[Stretch]], listener: Listener) -> list[bool]:
    """The smaller of two clearly different groups is left out, for as long as there are two."""
    prints = _voice_prints(phrases, listener)
    seconds = torch.tensor([sum(stretch.seconds for stretch in phrase) for phrase in phrases])
    kept = torch.arange(len(phrases))
    while len(kept) >= _FEWEST:
        distance, is_second = _best_split(prints[kept])
        if distance < _APART * math.sqrt(1 + _LUCK * prints.shape[1] / len(kept)):
            break
        second_talks_more = 2 * seconds[kept[is_second]].sum() > seconds[kept].sum()
        kept = kept[is_second == second_talks_more]
    return torch.zeros(len(phrases), dtype=torch.bool).index_fill(0, kept, True).tolist()


def _voice_prints(phrases: Sequence[Sequence[Stretch]], listener: Listener) -> Tensor:
    """(phrases, measures): the pitch, and how the cepstra differ from the average of the same sounds."""
    frames = [torch.cat([stretch.cepstra[::STRIDE, 1:] for stretch in phrase]) for phrase in phrases]
    phones = [torch.cat([listener.scores(stretch).argmax(1) for stretch in phrase]) // STATES for phrase in phrases]
    means = _phone_means(torch.cat(frames), torch.cat(phones))
    timbres = torch.stack([(own - means[said])[said > 0].mean(0) for own, said in zip(frames, phones, strict=True)])
    pitches = torch.stack([torch.cat([stretch.octaves for stretch in phrase]).nanmedian() for phrase in phrases])
    prints = torch.cat([timbres, pitches[:, None]], 1)
    prints = (prints - prints.nanmedian(0).values).nan_to_num()
    prints /= prints.abs().median(0).values.clamp(min=1e-3)
    prints[:, -1] *= _PITCH_WEIGHT
    return prints


def _phone_means(frames: Tensor, phones: Tensor) -> Tensor:
    """(phones, coefficients) from `frames` (steps, coefficients) of these `phones` (steps,)."""
    mean = frames.mean(0)
    totals = frames.new_zeros(int(phones.max()) + 1, frames.shape[1]).index_add(0, phones, frames - mean)
    return mean + totals / (torch.bincount(phones)[:, None] + _PRIOR_STEPS)


def _best_split(prints: Tensor) -> tuple[float, Tensor]:
    """How far apart the two most distinct groups are, in deviations within them, and (phrases,) which is in which."""
    distances = torch.cdist(prints[:: 1 + len(prints) // _MOST_TRIED], prints)
    is_second = distances <= distances.quantile(_SEED_SHARE, 1, keepdim=True)
    for _ in range(_ROUNDS):  # Two means, from each seed at once.
        first, second = (side.float() @ prints / side.sum(1, keepdim=True) for side in (~is_second, is_second))
        axis = second - first
        places = ((prints - first[:, None]) * axis[:, None]).sum(2) / axis.square().sum(1, keepdim=True)  # 0 to 1.
        is_second = places > 0.5
    apart = (1 / (places - is_second.float()).std(1)).nan_to_num(0.0) * (is_second.sum(1) > 1)
    return float(apart.max()), is_second[apart.argmax()]
